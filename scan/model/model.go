// Package model is what a scan finds, as plain data: the components of each
// package, the resolved graph of each root, and the files to generate.
package model

import "github.com/fitscan/fit/registry/wiring"

// A Model is the outcome of a scan. Every list has a fixed order.
type Model struct {
	// Packages lists the scanned packages by import path.
	Packages []*Package
	// Roots lists the applications and modules by import path.
	Roots []*Root
	// Files lists what to generate. It is empty if the scan found errors.
	Files []*File
}

// A Package is a scanned Go package.
type Package struct {
	Path, Name string
	// Dir is absolute.
	Dir string
	// Writable is false for a package of someone else's Go module.
	Writable bool
	// Plain is set if only plain roots scan it, so that it gets no table.
	Plain bool
	// Components holds those of every build constraint, generic ones included.
	Components []*Component
	Services   []*Service
}

// A Service is an interface with a service directive.
type Service struct {
	Name       string
	Type       Type
	Pos        Position
	Constraint string
	// Methods lists the interface's methods by name.
	Methods []Method
	// Errors names the errors that its package declares.
	Errors []string
}

// A Method is a method of a [Service]. A variadic parameter has its slice type.
type Method struct {
	Name            string
	Params, Results []Type
	Variadic        bool
}

// A Root is a package with a scan or module directive.
type Root struct {
	// Path is the import path of the package, and Dir its absolute folder.
	Path, Dir string
	Pos       Position
	// Module is set for a module directive.
	Module bool
	// Plain is set for a root that has only injectors, and so no Module and no Nodes.
	Plain bool
	// OutPath and OutDir locate the package that holds the generated Module.
	OutPath, OutDir string
	Defaults        Flags
	// Packages lists the import paths that it scans, with those of its modules.
	Packages []string
	// Nodes is the resolved graph, under the build tags of the scan.
	Nodes []*Node
	// Injectors lists those of the root's own package, in the order of the source.
	Injectors []*Injector
}

// A Node is a component as one container holds it.
type Node struct {
	// Name is the component's, with its import path if another has the same.
	Name string
	// Container is empty for the root container, else the path of a registrar.
	Container string
	Component *Component
	// Flags are the component's, with the root's defaults applied.
	Flags Flags
	// Links holds the answer to each of the component's Needs.
	Links []Link
	// Interceptors lists its graph interceptors, as indexes into [Root.Nodes].
	Interceptors []int
	// Wraps lists, for a decorator, the components that it applies to.
	Wraps []int
	// WrappedBy lists the decorators that apply to it, outermost first.
	WrappedBy []int
	// AtStart is set if starting the container builds it.
	AtStart bool
	// StartedBy is the index of a node that has it built at start although it
	// is not an eager singleton itself, or -1.
	StartedBy int
	// Role names an interface, such as "lifecycle.Listener", through which the
	// container itself calls it. A singleton with one is built at start.
	Role string
}

// A Link says what satisfies a need. Nodes are indexes into [Root.Nodes].
type Link struct {
	Targets []int
	// Wrappers lists, for each of Targets, the decorators that it passes through,
	// outermost first.
	Wrappers [][]int
	// Rivals lists the other nodes whose type fits, but which were passed over.
	Rivals []int
	Reason Reason
	// Deferred is set if the targets are behind a Provider.
	Deferred bool
}

// A Reason says why a need got its targets.
type Reason string

// The reasons.
const (
	ByName       Reason = "it has that name"
	ByType       Reason = "it has exactly that type"
	ByInterface  Reason = "it implements the interface"
	ByTag        Reason = "it has the tag that was asked for"
	ByPreference Reason = "it is preferred"
	ByDefault    Reason = "the others are defaults"
	ByNearness   Reason = "it is in the nearest container"
	ByPackage    Reason = "it is local to the same package"
	ByFamily     Reason = "it comes from a factory method of the same component"
	ByListing    Reason = "the injector lists it, or takes it as a parameter"
	ByDerivation Reason = "it was derived for this type"
	Collected    Reason = "a collection takes every match"
	Undecided    Reason = "configuration decides"
	Builtin      Reason = "the container supplies it"
	OwnContext   Reason = "it is the context of the injector"
	Absent       Reason = "nothing provides it"
	Wrapped      Reason = "it is the value to wrap"
)

// Flags are the yes-or-no facts about a component.
type Flags = wiring.Flags

// FlagNames returns the Go names of the flags in f.
func FlagNames(f Flags) []string {
	var names []string
	for _, flag := range []struct {
		bit  Flags
		name string
	}{
		{wiring.Lazy, "Lazy"}, {wiring.Eager, "Eager"}, {wiring.Singleton, "Singleton"}, {wiring.Prototype, "Prototype"},
		{wiring.Aggregate, "Aggregate"}, {wiring.Scoped, "Scoped"}, {wiring.Preferred, "Preferred"}, {wiring.Default, "Default"},
		{wiring.Export, "Export"}, {wiring.Private, "Private"}, {wiring.Registrar, "Registrar"}, {wiring.Inactive, "Inactive"},
		{wiring.External, "External"}, {wiring.Derived, "Derived"}, {wiring.Named, "Named"}, {wiring.Conditional, "Conditional"},
		{wiring.Ready, "Ready"}, {wiring.Blocks, "Blocks"}, {wiring.Bound, "Bound"}, {wiring.NoClose, "NoClose"}, {wiring.Proxy, "Proxy"},
		{wiring.NewTakesContext, "NewTakesContext"}, {wiring.HooksTakeContext, "HooksTakeContext"},
		{wiring.Decorator, "Decorator"}, {wiring.Around, "Around"}, {wiring.Invoked, "Invoked"},
		{wiring.Local, "Local"}, {wiring.Inherited, "Inherited"},
	} {
		if f&flag.bit != 0 {
			names = append(names, flag.name)
		}
	}
	return names
}
