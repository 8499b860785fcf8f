// Package annotations holds the one table of //fit: directives. Parsing, the
// checks of where a directive may stand, and the help text all follow from it.
package annotations

import (
	"slices"
	"strings"
)

// Prefix starts every directive.
const Prefix = "//fit:"

// A Place is a set of kinds of declaration.
type Place uint8

// The declarations that can carry a directive.
const (
	Package Place = 1 << iota
	Type          // any type but an interface
	Interface
	Func
	Method
	Var
	Field
	Getter // a method of an interface

	component = Type | Interface | Func | Method | Var
	anywhere  = Package | component | Field | Getter
)

// String lists the places in prose, such as "a function or a method".
func (p Place) String() string {
	if p == component {
		return "a type, function, method or package variable"
	}
	if p == anywhere {
		return "the package clause or any declaration"
	}
	var names []string
	for i, name := range []string{"the package clause", "a type", "an interface", "a function", "a method",
		"a package variable", "a struct field", "a method of an interface"} {
		if p&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}

// A Spec describes one directive.
type Spec struct {
	Verb string
	// Args shows the arguments, as they follow the verb in help.
	Args    string
	Summary string
	Places  Place

	min, max int      // how many plain words it takes
	keys     []string // "*" allows any
	flags    []string
	repeats  bool   // may stand several times on one declaration
	group    string // directives of one group contradict each other
	advice   string // what to do if it stands in a wrong place, besides moving it
}

// Usage returns the directive as help shows it.
func (s Spec) Usage() string { return strings.TrimSpace(Prefix + s.Verb + " " + s.Args) }

const many = 1 << 30

var table = []Spec{
	{Verb: "scan", Args: "[pattern…] [exclude=pattern,…] [out=folder] [header=file] [auto] [plain]", Places: Package | Type | Interface,
		max: many, keys: []string{"exclude", "out", "header"}, flags: []string{"auto", "plain"}, repeats: true, group: "root",
		Summary: "Makes the package the root of an application, and names the packages that hold its components. With plain, it gets its injectors and no registry."},
	{Verb: "module", Args: "[pattern…] [exclude=pattern,…] [header=file]", Places: Package, max: many, keys: []string{"exclude", "header"}, repeats: true, group: "root",
		Summary: "Makes the package a bundle that others scan or load. Its graph may be incomplete."},
	{Verb: "defaults", Args: "[lazy|eager] [singleton|prototype|aggregate|scoped]", Places: Package, repeats: true,
		flags:   []string{"lazy", "eager", "singleton", "prototype", "aggregate", "scoped"},
		Summary: "Sets the timing or lifetime of the package's components; on a root, of the application's."},

	{Verb: "injector", Args: "name [parallel] [nohooks]", Places: Var, min: 1, max: 1, flags: []string{"parallel", "nohooks"}, group: "kind",
		Summary: "Declares, on var _ func(…) T in a root, a function that fitscan writes: it builds a T with plain calls and no container."},
	{Verb: "use", Args: "provider…", Places: Var, max: many, keys: []string{"*"}, repeats: true,
		Summary: "Gives an injector providers that come before all others: functions, variables, components, packages, sets, &T{Field,…}, (T).Field or Interface=provider."},
	{Verb: "set", Args: "name provider…", Places: Package, min: 1, max: many, keys: []string{"*"}, repeats: true,
		Summary: "Names providers that several injectors of the package use."},

	{Verb: "component", Args: "[name=name] [constructor=Func] [fields] [byvalue]", Places: component, keys: []string{"name", "constructor"},
		flags: []string{"fields", "byvalue"}, group: "kind",
		Summary: "Declares a component: a type, a factory function or method, or a ready variable. With fields, every field of a struct is injected, but those marked //fit:inject none. With byvalue, a struct that has no constructor is a T with its injected fields set, not a *T."},
	{Verb: "external", Args: "[name=name]", Places: Var, keys: []string{"name"},
		Summary: "Declares, on var _ T, a value that the program passes in with registry.Supply."},
	{Verb: "alias", Args: "name…", Places: component, min: 1, max: many, repeats: true,
		Summary: "Gives the component more names."},
	{Verb: "lazy", Places: component, group: "timing", Summary: "Builds the component when it is first used."},
	{Verb: "eager", Places: component, group: "timing", Summary: "Builds the component at start. This is the default."},
	{Verb: "singleton", Places: component, group: "lifetime", Summary: "Keeps one instance per container. This is the default."},
	{Verb: "prototype", Places: component, group: "lifetime", Summary: "Makes a new instance each time, which is neither kept nor destroyed."},
	{Verb: "aggregate", Places: component, group: "lifetime", Summary: "Makes one instance per owner, destroyed after that owner."},
	{Verb: "scoped", Places: component, group: "lifetime", Summary: "Makes one instance per scope, destroyed when the scope closes."},
	{Verb: "preferred", Places: component, group: "rank", Summary: "Wins when several components match."},
	{Verb: "default", Places: component, group: "rank", Summary: "Steps aside when any other component matches."},
	{Verb: "tag", Args: "Type…", Places: component, min: 1, max: many, repeats: true,
		Summary: "Qualifies the component by Go types. Only a request with that tag, or tag=*, sees it."},
	{Verb: "order", Args: "N", Places: component, min: 1, max: 1,
		Summary: "Places the component in collections and interceptor chains, lowest first."},
	{Verb: "depends", Args: "name…", Places: component, min: 1, max: many, repeats: true,
		Summary: "Starts the component after the named ones, and stops it before them."},
	{Verb: "when", Args: "[!]key[=value] | [!]profile=name | [!]func=Func …", Places: component, max: many, keys: []string{"*"}, repeats: true,
		Summary: "Registers the component only if all of its selectors agree."},
	{Verb: "inactive", Places: component, Summary: "Leaves the component off until configuration turns it on."},
	{Verb: "parent", Args: "Type…", Places: component, min: 1, max: many, repeats: true,
		Summary: "Registers the component only while a parent is active: inside it if it is a registrar, else beside it. An interface stands for its implementers."},
	{Verb: "registrar", Args: "[class=Type]", Places: component, keys: []string{"class"},
		Summary: "Gives the component a child container. The class is the type of the blocks that configuration adds to it."},
	{Verb: "export", Places: component, group: "visibility", Summary: "Shows the component to all descendant containers, not only to children."},
	{Verb: "private", Places: component, group: "visibility", Summary: "Hides the component from all other containers."},
	{Verb: "local", Places: component, Summary: "Keeps the component to the components of its own package, which take it before any other."},
	{Verb: "inherit", Places: Type, Summary: "Gives the component the factory methods of the structs that it embeds, with instances of its own."},
	{Verb: "label", Args: "key[=value]…", Places: component, max: many, keys: []string{"*"}, repeats: true,
		Summary: "Puts a mark of your own in the component's Metadata. It has no effect on the wiring."},

	{Verb: "inject", Args: "[parameter] [name=name] [tag=Type|*] [optional]", Places: Func | Method | Field | Getter,
		max: 1, keys: []string{"name", "tag"}, flags: []string{"optional"}, repeats: true,
		Summary: "Injects a field or a setter, or qualifies a parameter or a contract's getter."},
	{Verb: "value", Args: `[parameter] "${key:default}" [secret]`, Places: Func | Method | Field,
		min: 1, max: 2, flags: []string{"secret"}, repeats: true,
		Summary: "Fills a field or a parameter from configuration."},
	{Verb: "config", Args: "[key=key] [alias=old] [desc=text] [required] [secret] [setter] | prefix=key", Places: Type | Field,
		keys: []string{"key", "alias", "desc", "prefix"}, flags: []string{"required", "secret", "setter"},
		Summary: "Sets a field from the component's own block, or binds a whole struct to the block at prefix."},
	{Verb: "initialize", Args: "[Method…]", Places: Type | Func | Method, max: many, repeats: true,
		Summary: "Calls the method after injection, before any consumer gets the instance."},
	{Verb: "destroy", Args: "[Method…|none]", Places: Type | Func | Method, max: many, repeats: true,
		Summary: "Calls the method at stop, after all dependents are destroyed. With none, an io.Closer is left open."},
	{Verb: "run", Args: "[Method…]", Places: Type | Func | Method, max: many, repeats: true,
		Summary: "Runs the method in a goroutine of its own while the application runs."},
	{Verb: "health", Args: "[Method…]", Places: Type | Func | Method, max: many, repeats: true,
		Summary: "Calls the method when the container's health is checked."},

	{Verb: "decorate", Args: "[name=name]", Places: Func, keys: []string{"name"}, group: "kind",
		Summary: "Wraps each T that is asked for, or only the named component, with a func(T, dependencies…) T."},
	{Verb: "around", Args: "Type [key=value…]", Places: Interface | Getter, max: 1, keys: []string{"*"}, repeats: true,
		advice:  "calls can only be intercepted on their way through an interface: declare one with these methods, mark it, and let the consumers take that",
		Summary: "Passes the calls of the interface or method through the component Type, a lifecycle.Aspect."},
	{Verb: "invoke", Places: Func, group: "kind",
		Summary: "Calls a func(dependencies…) [error] at the start, after the eager components: one at a time, by order."},

	{Verb: "contract", Args: "[name=name]", Places: Interface, keys: []string{"name"}, group: "kind",
		Summary: "Generates the implementation of an interface of getters."},
	{Verb: "service", Places: Interface, group: "kind",
		Summary: "Generates a proxy that routes each call to the plugin that implements the interface."},
	{Verb: "extension", Args: "file.tmpl", Places: Type | Interface, min: 1, max: 1, group: "kind",
		Summary: "Names the template that writes a component of this type when one is needed and missing."},

	{Verb: "allow", Args: "code…", Places: anywhere, min: 1, max: many, repeats: true,
		Summary: "Silences the warnings with these codes within the declaration; on the package clause, within the package."},
}

// All returns every directive, in the order of the manual.
func All() []Spec { return slices.Clone(table) }

// Lookup returns the directive with the given verb.
func Lookup(verb string) (Spec, bool) {
	for i := range table {
		if table[i].Verb == verb {
			return table[i], true
		}
	}
	return Spec{}, false
}

// Help returns the help text of one directive.
func (s Spec) Help() string {
	return s.Usage() + "\n    " + s.Summary + "\n    On " + s.Places.String() + ".\n"
}

// Help returns the help text of all directives.
func Help() string {
	parts := make([]string, len(table))
	for i, s := range table {
		parts[i] = s.Help()
	}
	return strings.Join(parts, "\n")
}
