// Package resolve builds the graph of one root by the rules of package wiring,
// derives the components that are asked for but not declared, and explains the
// outcome.
package resolve

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/model"
)

type (
	node    = wiring.Node[string, *collect.Component]
	space   = wiring.Space[string, *collect.Component]
	graph   = wiring.Graph[string, *collect.Component]
	link    = wiring.Link[string, *collect.Component]
	problem = wiring.Problem[string, *collect.Component]
	need    = wiring.Need[string]
)

// A Root is what one container is made from.
type Root struct {
	// Path is the import path of the root, and Home that of its Module variable.
	Path, Home string
	// Open is set if the graph may be incomplete.
	Open     bool
	Auto     bool
	Plain    bool
	Defaults wiring.Flags
	Members  []Member
	// Inherited holds what the root's modules have derived.
	Inherited []*Derived
	Lookups   []*Lookup
}

// A Member is a scanned package.
type Member struct {
	*collect.Package
	// Defaults are those of the nearest module or root that has any.
	Defaults wiring.Flags
	Writable bool
}

// A World answers what resolving asks beyond the collected packages.
type World interface {
	// Imports reports whether the package at from imports to, even indirectly.
	Imports(from, to string) bool
	// PackageName returns the name of the package at path.
	PackageName(path string) (string, error)
	// Function returns the package-level function of pkg with that name, or nil.
	Function(pkg *types.Package, name string) *types.Func
	// Template reads the file that is named by a directive at pos.
	Template(pos token.Pos, name string) (path string, text []byte, err error)
	// Define adds a file to the package at host, and returns a function in it
	// and the file's errors. Like [collect.Env.Deepen], it may ask for a repeat.
	Define(host, file string, source []byte, function string) (*types.Func, []string)
	// Suggest looks for unmarked or unscanned code that could provide want.
	Suggest(root string, want types.Type) []string
}

// Resolve checks the graph of root, and reports to list what is wrong with it.
// What is wrong with derived components goes to the collector's list.
func Resolve(c *collect.Collector, world World, root Root, list *report.List) ([]*model.Node, []*Derived) {
	r := &resolver{Collector: c, world: world, root: root, list: list}
	g, problems := r.build(nil)
	derived := r.deriveAll(g)
	if len(derived) > 0 {
		g, problems = r.build(derived)
	}
	r.reportAll(r.checkDecorators(g, problems))
	r.warnOfEmptyCollections(g)
	r.lookUp(g)
	return r.explain(g), derived
}

type resolver struct {
	*collect.Collector
	world World
	root  Root
	list  *report.List
	index *index
	deriver

	classes map[string][]*node // the components that each class= stands for
	pattern map[*collect.Component]bool

	// injector and listed are set while the graph is that of an injector.
	injector *collect.Injector
	listed   map[*collect.Component]bool
}

func (r *resolver) build(derived []*Derived) (*graph, []*problem) {
	var declared []*node
	for _, m := range r.root.Members {
		for _, c := range m.Components {
			if c.Generic == nil {
				declared = append(declared, r.node(c, m.Defaults))
			}
		}
	}
	for _, d := range slices.Concat(r.root.Inherited, derived) {
		defaults := d.defaults
		if defaults == 0 {
			defaults = r.root.Defaults
		}
		declared = append(declared, r.node(d.Component, defaults))
	}
	r.checkRelatives(declared)
	r.index = &index{Set: r.Types}
	g := wiring.New(r.index, "", nil)
	g.Place(declared, r)
	return g, g.Resolve()
}

func (r *resolver) node(c *collect.Component, defaults wiring.Flags) *node {
	n := &node{Name: c.Name, Package: c.Package, Type: c.Type.Key, Flags: c.Flags.Inherit(defaults), Data: c}
	if n.Flags != c.Flags {
		r.CheckTeardown(c, n.Flags)
	}
	if r.listed[c] || r.listed[c.Pattern] {
		n.Flags |= wiring.Listed
	}
	if len(c.When) > 0 || n.Flags&wiring.Inactive != 0 {
		n.Flags |= wiring.Conditional
	}
	if len(c.Aliases)+len(c.Tags)+len(c.Parents) > 0 || c.Order != 0 || c.Class.Key != "" || c.Intercepts.Key != "" {
		n.Traits = &wiring.Traits[string]{
			Aliases: c.Aliases, Tags: keys(c.Tags), Order: c.Order, Parents: keys(c.Parents), Class: c.Class.Key, Intercepts: c.Intercepts.Key,
		}
	}
	n.Needs = make([]need, len(c.Needs))
	for i, m := range c.Needs {
		n.Needs[i] = needOf(m)
	}
	return n
}

func needOf(m model.Need) need {
	n := need{Type: m.Type.Key, Name: m.Name, Tag: m.Tag.Key}
	if m.Optional {
		n.Flags |= wiring.Optional
	}
	if m.AnyTag {
		n.Flags |= wiring.AnyTag
	}
	if m.Field {
		n.Flags |= wiring.Field
	}
	if m.Setter {
		n.Flags |= wiring.Setter
	}
	return n
}

func keys(list []model.Type) []string {
	var keys []string
	for _, t := range list {
		keys = append(keys, t.Key)
	}
	return keys
}

// checkRelatives finds the components that parent and class= name.
func (r *resolver) checkRelatives(declared []*node) {
	r.classes, r.pattern = map[string][]*node{}, map[*collect.Component]bool{}
	var byType map[string][]*node
	denoted := func(n *node, t model.Type, role string) []*node {
		if byType == nil {
			byType = map[string][]*node{}
			for _, n := range declared {
				byType[n.Type] = append(byType[n.Type], n)
			}
		}
		found := slices.DeleteFunc(slices.Concat(byType[t.Key], byType[r.Types.Flip(t.Key)]), func(o *node) bool { return o == n || !o.Flags.IsComponent() })
		byInterface := role == "parent" && types.IsInterface(r.Types.Type(t.Key))
		if len(found) == 0 && byInterface {
			found = slices.DeleteFunc(slices.Clone(declared), func(o *node) bool { return o == n || !o.Flags.IsComponent() || !r.Types.Fits(o.Type, t.Key) })
		}
		switch {
		case r.root.Open:
		case role == "parent" && len(found) > 0 && !slices.ContainsFunc(found, func(o *node) bool { return !o.KeptFrom(n) }):
			r.list.At(n.Data.Pos, "%s has the parent %s, which is //fit:local to another package", n.Name, found[0]).Hint("remove one of the two directives")
		case len(found) == 0 && byInterface:
			r.list.At(n.Data.Pos, "%s has the parent %s, which no other component implements", n.Name, t.Text).
				Hint("mark a type that implements it //fit:component, and scan its package")
		case len(found) == 0:
			r.list.At(n.Data.Pos, "%s has the %s %s, which is not the type of any other component", n.Name, role, t.Text).
				Hint("mark %s //fit:component, and scan its package", t.Text)
		}
		return found
	}
	for _, n := range declared {
		for _, parent := range n.Data.Parents {
			denoted(n, parent, "parent")
		}
		if class := n.Data.Class; class.Key != "" {
			r.classes[class.Key] = denoted(n, class, "class")
			for _, c := range r.classes[class.Key] {
				r.pattern[c.Data] = true
			}
		}
	}
}

// Admit implements wiring.Placer. Whatever may be active is checked.
func (r *resolver) Admit(_ *space, n *node) bool { return !r.pattern[n.Data] }

// Extra implements wiring.Placer. One copy of a registrar's class stands for all
// the blocks that configuration may add.
func (r *resolver) Extra(s *space) []*node {
	if s.Owner == nil {
		return nil
	}
	var extra []*node
	for _, class := range r.classes[s.Owner.Data.Class.Key] {
		within := false // a class that is a registrar must not nest for ever
		for outer := s; outer.Owner != nil; outer = outer.Parent {
			within = within || outer.Owner.Data == class.Data
		}
		if n := *class; !within {
			n.Flags |= wiring.Conditional | wiring.Inactive
			extra = append(extra, &n)
		}
	}
	return extra
}
