// Package wiring holds the rules that decide which component satisfies which
// need. fitscan and the container both call it, so they cannot disagree. It is
// exported for those two alone: programs have no use for it, and apart from
// [Need] and [Flags], which generated code names through package gen, it may
// change.
//
// The rules know neither go/types nor reflect. T is the caller's key for a
// type: equal for identical types, and never the zero T. D is the caller's
// [Declaration] of a component.
package wiring

import "github.com/fitscan/fit/stereotype"

// Flags are the yes-or-no facts about a component.
type Flags uint32

const (
	Lazy Flags = 1 << iota
	Eager
	Singleton
	Prototype
	Aggregate
	Scoped
	Preferred
	Default
	Export
	Private
	Registrar
	// Inactive is off until configuration turns it on.
	Inactive
	// External is supplied by the program: to New, to Scope if it is also
	// Scoped, or with each request if it is also Prototype.
	External
	// Derived exists because something asked for its type: an instance of a
	// generic factory, an extension's output, or an auto component. It is the
	// last resort of a request, and is never part of a collection.
	Derived
	// Named has an explicit name rather than its Go one.
	Named
	// Conditional may be absent at run time. Only fitscan sets it.
	Conditional
	// Ready was made elsewhere, and is never injected or destroyed.
	Ready
	// Blocks has a constructor, setter or hook that may take time.
	Blocks
	// Bound is a struct that consists of configuration.
	Bound
	// NoClose opts out of being closed as an io.Closer.
	NoClose
	// Proxy is the generated stand-in for a service.
	Proxy
	// Decorator is a function that wraps its first need, and is no component.
	Decorator
	// Around is a Decorator that makes the generated proxy of an interface with
	// aspects, which are its other needs.
	Around
	// Invoked is a function that is called once at the start, and is no component.
	Invoked
	// NewTakesContext has a constructor with a context parameter.
	NewTakesContext
	// HooksTakeContext has initialize or destroy hooks, and each takes a context.
	HooksTakeContext
	// Local is a candidate only for the components of its own package.
	Local
	// Inherited is made by a factory method, inherited or not, of a component that
	// inherits some. Its first need names that component.
	Inherited
	// Listed is a parameter of an injector, or a provider that the injector names.
	// Only fitscan sets it.
	Listed

	lifetimes = Singleton | Prototype | Aggregate | Scoped
	timings   = Lazy | Eager
)

// Inherit fills in the lifetime and the timing that f leaves open.
func (f Flags) Inherit(defaults Flags) Flags {
	if f&(Ready|External|Registrar|Proxy|Decorator|Invoked) != 0 {
		return f
	}
	if f&(lifetimes|timings) == 0 {
		f |= defaults & lifetimes
	}
	if f&timings == 0 {
		f |= defaults & timings
	}
	return f
}

// IsComponent reports whether f describes something that a request can get, as
// opposed to a decorator, one of its wrappers or an invoked function.
func (f Flags) IsComponent() bool { return f&(Decorator|Invoked) == 0 }

// Shared reports whether f describes a singleton.
func (f Flags) Shared() bool { return f&(Prototype|Aggregate|Scoped) == 0 }

// Stereotype returns the lifetime that f selects.
func (f Flags) Stereotype() stereotype.Stereotype {
	switch {
	case f&Prototype != 0:
		return stereotype.Prototype
	case f&Aggregate != 0:
		return stereotype.Aggregate
	case f&Scoped != 0:
		return stereotype.Scoped
	}
	return stereotype.Singleton
}

// NeedFlags are the yes-or-no facts about a [Need].
type NeedFlags uint8

const (
	Optional   NeedFlags = 1 << iota
	AnyTag               // tag=*
	Field                // set on a field, after the constructor
	Setter               // passed to a setter, after the constructor
	AnyPackage           // sees the Local components of every package, as an option of a test does
)

// A Need is one request for a dependency.
type Need[T comparable] struct {
	// Type is the type as written, such as []registry.Ref[X]. It is zero for a
	// depends directive, which has only a Name.
	Type T
	Name string
	Tag  T
	// Method is the name of any one method of the interface that Type is or
	// wraps. Tables of format 1 have it, to narrow the search for implementers.
	Method string
	Flags  NeedFlags
}

// Traits are the rarer facts about a component.
type Traits[T comparable] struct {
	Aliases []string
	Tags    []T
	Order   int
	// Parents are the types of a parent directive; see [Graph.IsParent].
	Parents []T
	// Class is the class= of a registrar; X also stands for *X.
	Class T
	// Intercepts is X for a lifecycle.GraphInterceptor[X].
	Intercepts T
	// Code is the package whose code builds the component, if that is not its
	// Package: configuration has given it another class.
	Code string
}

// A Declaration is what the caller keeps with a node.
type Declaration interface {
	// Position spells where the component is declared, which can take time. It is
	// empty if that is not known.
	Position() string
}

// A Node is a component in a [Space]. The caller fills in the fields up to
// Flags, and the graph fills in the rest. The container makes its nodes at each
// start, so what few of them need is behind pointers.
type Node[T comparable, D Declaration] struct {
	// Name is explicit, or else "package.Identifier".
	Name string
	// Package is the import path that tells equal default names apart.
	Package string
	Needs   []Need[T]
	Data    D
	Type    T
	Traits  *Traits[T] // may be nil
	Flags   Flags

	// ID is the node's index in [Graph.Nodes].
	ID      int32
	Space   *Space[T, D]
	ties    *ties[T, D]    // nil for most nodes
	details *details[T, D] // nil for most nodes
	// Edges lists every node that the links reach, then the graph interceptors.
	Edges []Edge[T, D]
}

// details are what the graph has to note about few of its nodes.
type details[T comparable, D Declaration] struct {
	inner    *Space[T, D]
	cycle    *[]*Node[T, D]
	sameType *Node[T, D] // the node of this type before it in the space
	// links is nil if each need is met by one node, which is then its edge.
	links []Link[T, D]
}

// note returns n's details, to be changed.
func (n *Node[T, D]) note() *details[T, D] {
	if n.details == nil {
		n.details = &details[T, D]{}
	}
	return n.details
}

// Inner returns the child container that the registrar n owns, or nil.
func (n *Node[T, D]) Inner() *Space[T, D] {
	if n.details == nil {
		return nil
	}
	return n.details.inner
}

// Cycle returns the singletons that are built together with n because they reach
// each other through fields or setters, in creation order, or nil. The pointer is
// the same for all of them.
func (n *Node[T, D]) Cycle() *[]*Node[T, D] {
	if n.details == nil {
		return nil
	}
	return n.details.cycle
}

// ties relate a wrapper, an alias, a fake or a replaced component to other nodes.
type ties[T comparable, D Declaration] struct {
	// decorator and inner are what a wrapper calls, and what it wraps.
	decorator, inner *Node[T, D]
	// real is the component that a fake replaces, and valueType the type of the
	// fake's value.
	real      *Node[T, D]
	valueType T
	// fakes are those of a replaced component.
	fakes []*Node[T, D]
	// original is the component that an alias stands for.
	original *Node[T, D]
}

// Aliases returns n's other names.
func (n *Node[T, D]) Aliases() []string {
	if n.Traits == nil {
		return nil
	}
	return n.Traits.Aliases
}

// Tags returns the types that qualify n.
func (n *Node[T, D]) Tags() []T {
	if n.Traits == nil {
		return nil
	}
	return n.Traits.Tags
}

// Order returns n's place in collections and chains.
func (n *Node[T, D]) Order() int {
	if n.Traits == nil {
		return 0
	}
	return n.Traits.Order
}

// A Shape is what the rules need to know about a type.
type Shape uint8

const (
	Plain     Shape = iota
	Interface       // a method set that other types may implement
	Slice           // []X
	Map             // map[string]X
	Provider        // registry.Provider[X]
	Ref             // registry.Ref[X]
	Builtin         // comes from the container: *registry.Container, lifecycle.Teardown and Startup, context.Context
	// Undecided is no type's shape. It marks a [Group] of conditional
	// candidates, among which the container will choose.
	Undecided
)

// A TypeID stands for a type in an index. It is 0 only for the zero key.
type TypeID uintptr

// Types answers the rules' questions about types.
type Types[T comparable, D Declaration] interface {
	// Shape classifies t, and gives X for a Slice, Map, Provider or Ref.
	Shape(t T) (shape Shape, x T)
	// Implementers lists the nodes of s whose type implements iface, in the
	// order of s.Nodes. method is [Need.Method]. The result is not modified.
	Implementers(s *Space[T, D], iface T, method string) []*Node[T, D]
	// Known is a cheap Implementers, and may return nil. Otherwise it leaves out
	// only nodes that cannot win over an ordinary one among the rest: at most they
	// would make the choice ambiguous. t may be any type.
	Known(s *Space[T, D], t T, method string) []*Node[T, D]
	// Fits reports whether have is want, or implements it.
	Fits(have, want T) bool
	// Flip returns *t, or what t points to if it is a pointer.
	Flip(t T) T
	// ID returns the same number for equal keys, and another for any other.
	ID(t T) TypeID
	// Describe spells t for a message, qualified by package name.
	Describe(t T) string
}
