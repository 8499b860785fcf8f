package model

// A Type is a Go type. The zero Type is no type.
type Type struct {
	// Key is equal for identical types, and names packages by import path.
	Key string
	// Text is for people, and names packages by name.
	Text string
	// Code spells the type in the package whose table holds the component.
	Code Code
}

// A Kind says how a component is made.
type Kind string

// The kinds of component.
const (
	Constructed Kind = "constructor" // by calling Func
	Zero        Kind = "zero"        // &T{}
	Variable    Kind = "variable"
	External    Kind = "external"
	Contract    Kind = "contract"
	Proxy       Kind = "proxy"   // of a service
	AspectProxy Kind = "aspects" // of an interface with an around directive
	// The remaining kinds occur only in the graph of an injector.
	Selected  Kind = "field"    // by reading Fields[0] of its one need
	Bound     Kind = "binding"  // its one need, as an interface
	Injection Kind = "injector" // the injector itself, which needs its result
)

// A Component is one declared or derived component.
type Component struct {
	// Name is explicit, or else "package.Identifier".
	Name string
	// Package is the import path that qualifies a default name.
	Package string
	Kind    Kind
	Type    Type
	Pos     Position
	// Origin is the file of Pos, relative to the Go module.
	Origin string
	// OriginByFunc says that Func is declared in the folder of Origin, and that its
	// address can tell the container the file and the line.
	OriginByFunc bool
	// Doc is the first paragraph of the declaration's comment.
	Doc   string
	Flags Flags
	// Constraint is the //go:build expression under which it exists, if any.
	Constraint string

	Aliases       []string
	Tags, Parents []Type
	Class         Type
	Order         int
	When          []When
	Annotations   []string
	Labels        []Label
	// Methods lists the method set of Type.
	Methods []string

	// ByValue makes a Zero a T, whose literal sets Fields to the first Needs.
	ByValue bool
	Fields  []string

	// Func is the constructor of a Constructed component.
	Func *Func
	// Value is the variable of a Variable, the struct type of a Zero, and the
	// name of the generated struct of a Contract or an AspectProxy.
	Value    Code
	Getters  []Getter
	Needs    []Need
	Members  []Member
	Settings []Setting
	// Prefix is the block of a struct that is bound as a whole.
	Prefix                           string
	Initialize, Destroy, Run, Health []*Func
	// Equal is set if Type has a method Equal(Type) bool.
	Equal bool
	// Intercepts is X for a lifecycle.GraphInterceptor[X].
	Intercepts Type

	// Service is set for a Proxy.
	Service *Service
	// Advised is set for an AspectProxy.
	Advised *Advised
	// Generic is set for a generic component, which is only a pattern.
	Generic *Generic
	// Instance, for an instance of a generic component, is the generated
	// function with its type arguments.
	Instance Code
}

// A Generic describes the generated function that instantiates a component.
type Generic struct {
	Func   string
	Params []TypeParam
}

// A TypeParam is a type parameter.
type TypeParam struct {
	Name       string
	Constraint Code
}

// A Func is a constructor, setter or hook that generated code calls.
type Func struct {
	// Name is a function, or for a method the selector from its receiver, such
	// as "Base.open". The receiver of a constructor is the first of the Needs.
	Name   Code
	Method bool
	// Receiver is the type that a constructor which is a method is declared on.
	Receiver Code
	Params   []Param
	// Results has a role for each result.
	Results []Result
	// Signature is the function's type without a receiver.
	Signature Code
}

// A Source says where an argument comes from.
type Source string

// The sources of arguments.
const (
	FromContext Source = "context"
	FromNeed    Source = "need"
	FromSetting Source = "setting"
)

// A Param is an argument of a [Func] or the value of a field.
type Param struct {
	Source Source
	// Index is into the component's Needs or Settings.
	Index    int
	Variadic bool
}

// A Result is the role of a result of a [Func].
type Result string

// The roles of results.
const (
	Value   Result = "Value"
	Cleanup Result = "Cleanup" // func()
	Close   Result = "Close"   // func() error
	Err     Result = "Err"
)

// A Need is one dependency.
type Need struct {
	// Label is the Go name of the parameter, field or getter, if it has one.
	Label string
	Pos   Position
	// Type is zero for a depends directive.
	Type Type
	Name string
	Tag  Type
	// The flags are those of package wiring.
	Optional, AnyTag, Field, Setter bool
}

// A Member is an injected field or a setter.
type Member struct {
	// Name is the selector from the component, such as "Base.log".
	Name string
	// Setter is nil for a field, which is set to Needs[Need].
	Setter *Func
	Need   int
}

// A Getter is a method of a contract. It reads the need with the same index.
type Getter struct {
	Name string
	// Context and Error are the types of its parameter and second result, if any.
	Context, Result, Error Code
}

// A Setting is a value or config directive.
type Setting struct {
	// Name is the Go name of the field or parameter.
	Name string
	Pos  Position
	Type Type
	// Either Key, within the component's block, or Template is set.
	Key, Template    string
	Description      string
	Required, Secret bool
	// Field is the selector from the component, or empty for a parameter.
	Field string
	// Set is the Set<Field> method, if there is one.
	Set *Func
	// Setter says that the first value goes through Set too.
	Setter bool
	// Aliases are former keys.
	Aliases []string
	// Shape describes the values that it takes.
	Shape *Shape
}

// A Shape describes a configurable type.
type Shape struct {
	// Kind is "struct", "list", "map", "any", "text" for a type that unmarshals
	// itself, "recursive" for a struct within itself, or the name of a scalar
	// type such as "int" or "time.Duration".
	Kind string
	// Elem is the element of a list or map.
	Elem   *Shape
	Fields []Field
}

// A Field is a field within a [Shape].
type Field struct {
	// Name is the Go name.
	Name, Key        string
	Pos              Position
	Description      string
	Required, Secret bool
	// Aliases are former keys.
	Aliases []string
	// Marked is set if the field has a config directive.
	Marked bool
	// Inline is set for an embedded struct, whose fields count as the outer's.
	Inline bool
	// Shape is nil for a field that is skipped.
	Shape *Shape
}

// A Label is one argument of a label directive. Value may be empty.
type Label struct{ Key, Value string }

// A When is one selector: either Func, or Key with perhaps a Value.
type When struct {
	Key, Value string
	Func       Code
	Not        bool
}
