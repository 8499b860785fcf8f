// Package gen is the format of the tables that fitscan generates. Only
// generated code should use it. Generated files are committed, so what they
// name here keeps its meaning in every later release.
//
// A type is written as a nil pointer to it, (*T)(nil), and behaviour as
// closures over nothing, so that a table compiles to static data.
package gen

import (
	"context"

	"github.com/fitscan/fit/registry/wiring"
)

// Format is the newest version of the format. Generated files spell theirs as a
// literal, and the container refuses one that it does not know.
//
// Format 2 holds nothing that changes without the wiring. In place of line
// numbers it has [Component.Constructor], and in place of lists of methods,
// [Module.Bindings]. Files of both formats may be in one program.
const Format = 2

// Names is a list of strings that a package can spell even if it shadows string.
type Names = []string

// Types is a list of types, each written (*T)(nil).
type Types = []any

// TypeOf returns (*T)(nil), for a package that shadows nil or an inferred T.
func TypeOf[T any](...*T) any { return (*T)(nil) }

// A Module is an application or a bundle. The container registers each module
// and each package once, however often it is reached: Modules, then Packages,
// then the linked packages.
type Module struct {
	Format int
	// Path is the import path of the package that holds the directive.
	Path     string
	Modules  []*Module
	Packages []*Package
	// Linked holds the Path of each package that cannot be imported, such as
	// main, and that calls Link when it is initialized.
	Linked Names
	// Defaults is the root's defaults directive. It applies to Packages and
	// the linked packages, and to Modules that have none.
	Defaults Flags
	// Bindings speeds up the search for implementers among all the components
	// that the module reaches, but for those that Package.Add brings. It is used
	// only if the module is a container's own, and is nil for a small one.
	Bindings []Binding

	links []*Package
}

// A Binding says that a component implements an interface that is asked for. An
// interface that has a binding has one for each of its implementers.
type Binding struct {
	// Type is the interface. If the module's package cannot name that, Interface
	// spells it as "import/path.Name".
	Type      any
	Interface string
	// Implementer is a Component.Type. If the module's package cannot name that,
	// Component is the Component.Name.
	Implementer any
	Component   string
}

// Link adds a package that is listed in m.Linked. It is called from init.
func (m *Module) Link(p *Package) { m.links = append(m.links, p) }

// Links returns the packages that called Link.
func (m *Module) Links() []*Package { return m.links }

// A Package is the table of one Go package.
type Package struct {
	Format int
	// Path is the import path.
	Path       string
	Components []Component

	added int
}

// Added returns how many of the last Components come from calls of Add.
func (p *Package) Added() int { return p.added }

// Add extends p from the init function of a file with a build constraint.
func (p *Package) Add(more *Package) {
	if more.Format != p.Format {
		p.Format = 0 // refused as stale
	}
	p.Components, p.added = append(p.Components, more.Components...), p.added+len(more.Components)
}

// Flags are the yes-or-no facts about a component; package wiring explains each.
type Flags = wiring.Flags

// The values of [Flags].
const (
	Lazy      = wiring.Lazy
	Eager     = wiring.Eager
	Singleton = wiring.Singleton
	Prototype = wiring.Prototype
	Aggregate = wiring.Aggregate
	Scoped    = wiring.Scoped
	Preferred = wiring.Preferred
	Default   = wiring.Default
	Export    = wiring.Export
	Private   = wiring.Private
	Registrar = wiring.Registrar
	Inactive  = wiring.Inactive
	External  = wiring.External
	Derived   = wiring.Derived
	Named     = wiring.Named
	Ready     = wiring.Ready
	Blocks    = wiring.Blocks
	Bound     = wiring.Bound
	NoClose   = wiring.NoClose
	Proxy     = wiring.Proxy
	Decorator = wiring.Decorator
	Around    = wiring.Around
	Invoked   = wiring.Invoked
	Local     = wiring.Local
	Inherited = wiring.Inherited

	NewTakesContext  = wiring.NewTakesContext
	HooksTakeContext = wiring.HooksTakeContext
)

// A Need is one dependency of a component.
type Need = wiring.Need[any]

// The values of a [Need]'s Flags.
const (
	Optional = wiring.Optional
	AnyTag   = wiring.AnyTag
	Field    = wiring.Field
	Setter   = wiring.Setter
)

// A Call carries the arguments and results of a generated closure.
type Call struct {
	Ctx context.Context
	// Args has an element for each of the component's Needs, and Values for
	// each of its Settings. Those that the closure takes are filled in. Each
	// has the declared type or is nil, so a comma-ok assertion cannot go wrong.
	Args, Values []any
	// Subject is the name of the component that the New of an Around wraps.
	Subject string
	// Value is the instance: the result of New, the receiver of all else.
	Value any
	// Result is the result of a Setting's Field and of Equal.
	Result any
	// Cleanup and Close are a constructor's func() or func() error result.
	Cleanup func()
	Close   func() error
	Err     error
}

// A Func is a generated closure.
type Func = func(*Call)

// A Component is one entry of a table.
type Component struct {
	// Name is explicit (with Named), or else "package.Identifier".
	Name string
	Type any
	// Pos is relative to the Go module. It is "folder/" if there is a Constructor,
	// and otherwise "folder/file.go", to which format 1 adds ":line:column".
	Pos string
	// Constructor is the function that New calls. Only its address is used, which
	// gives the file and the line.
	Constructor any
	Flags       Flags
	// Methods, in format 1, lists the whole method set of Type, separated by spaces.
	// It only speeds up the search for implementers: if it does not match the type's
	// number of exported methods, the component is tried for every interface.
	Methods string
	// Needs lists the receiver of a method, the constructor's parameters other
	// than its context and its values, then the members' needs, then depends.
	Needs []Need
	// New sets Value, and perhaps Cleanup, Close and Err. It is nil for External.
	New Func
	// More is nil for most components.
	More *More
}

// More holds what most components do not have.
type More struct {
	// Package is the import path that qualifies a default Name, if it is not
	// the table's: that of an external's type, or of a derived component's source.
	Package string
	Aliases Names
	Tags    Types
	Order   int
	Parents Types
	Class   any
	// Annotations lists the directives on the declaration without "//fit:". It
	// leaves out a bare component, and value, inject and config with their like.
	Annotations Names
	Labels      []Label
	When        []When
	Members     []Member
	Settings    []Setting
	// Prefix is the prefix= of a config directive. It takes the place of the
	// component's name as the block that its Settings are read from.
	Prefix string

	// Hooks get Ctx and Value, and may set Err. Initialize runs in order and
	// Destroy in reverse, so both list the hooks of embedded structs first. A
	// lifecycle.PostConstructor or PreDestroyer method is never listed: the
	// container finds it.
	Initialize, Destroy, Run, Health []Func
	// Serve holds the run methods that take no context, in place of Run. Only
	// the component's destroy hooks can end them.
	Serve []Func
	// Equal sets Result to Value.Equal(Args[0]).
	Equal Func
	// Graph is GraphOf[T]{} for a lifecycle.GraphInterceptor[T].
	Graph Graph
	// Service describes the service of a Proxy. Package stub sets it.
	Service any
}

// A Label is one argument of a label directive. Value may be empty.
type Label struct{ Key, Value string }

// A When is one selector: either Func, or Key with perhaps a Value. The key
// "profile" asks for one of the active profiles.
type When struct {
	// Key alone asks that the key be set, and not to false.
	Key string
	// Value is compared with the key's text, ignoring case.
	Value string
	// Func is func() bool or func(lookup func(key string) (string, bool)) bool.
	Func any
	Not  bool
}

// A Member is an injected field or a setter. Inject gets Value, and the Args
// and Values that Needs and Settings index. It may set Err.
type Member struct {
	Name            string
	Needs, Settings Indexes
	Inject          Func
}

// Indexes is a list of ints that a package can spell even if it shadows int.
type Indexes = []int

// SettingFlags are the yes-or-no facts about a [Setting].
type SettingFlags uint8

// The values of [SettingFlags].
const (
	Required SettingFlags = 1 << iota
	Secret
	// SetFirst says that the first value goes through Set too.
	SetFirst
)

// A Setting is a value or config directive. It is for a field if it has Field,
// for a setter if a Member lists it, and otherwise for the constructor.
type Setting struct {
	// Name is the Go name of the field or parameter.
	Name string
	Type any
	// Either Key, within the component's block, or Template is set.
	Key, Template string
	Description   string
	Flags         SettingFlags
	// Field sets Result to the address of the field of Value.
	Field Func
	// Set calls the Set<Field> method of Value with Args[0], and may set Err.
	Set Func
	// Nested holds the config directives on the fields of structs within Type.
	Nested []Nested
	// Aliases are former keys, which work where Key is not set.
	Aliases Names
}

// Nested is a config directive on a field within a setting's type.
type Nested struct {
	// Field is a path of Go names, "DB.Password", through pointers, slices and maps.
	Field string
	Key   string
	Flags SettingFlags
	// Aliases are its former keys, separated by commas.
	Aliases     string
	Description string
}

// Instance names an instance of a generic component.
func Instance(name string, c Component) Component {
	c.Name = name
	return c
}
