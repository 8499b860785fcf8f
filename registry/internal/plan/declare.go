package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A declaration is a generated table and the defaults that apply to it.
type declaration struct {
	table    *gen.Package
	defaults wiring.Flags
}

// declarations lists a module's tables, dependencies first and each once.
func declarations(module *gen.Module) ([]declaration, error) {
	if module == nil {
		return nil, errors.New("the module is nil; pass a generated Module")
	}
	d := declarer{modules: map[*gen.Module]bool{}, tables: make(map[*gen.Package]bool, len(module.Packages))}
	d.module(module, 0)
	return d.list, fault.Join(d.errs...)
}

type declarer struct {
	modules map[*gen.Module]bool
	tables  map[*gen.Package]bool
	list    []declaration
	errs    []error
}

func (d *declarer) module(m *gen.Module, defaults wiring.Flags) {
	if d.modules[m] || !d.understands(m.Format, m.Path) {
		return
	}
	d.modules[m] = true
	defaults = cmp.Or(m.Defaults, defaults)
	for _, dependency := range m.Modules {
		d.module(dependency, defaults)
	}
	for _, table := range m.Packages {
		d.table(table, defaults)
	}
	for _, path := range m.Linked {
		if !slices.ContainsFunc(m.Links(), func(p *gen.Package) bool { return p.Path == path }) {
			d.errs = append(d.errs, fmt.Errorf("the components of %s are not in this program\n"+
				"    hint: they join the registry when that package is initialized, so call New from its program or its tests, after init\n"+
				"    hint: a test of another package cannot import it, so move its components and externals to a package that can be imported\n"+
				"    hint: or else the generated files are stale: run fitscan", path))
		}
	}
	for _, table := range m.Links() {
		d.table(table, defaults)
	}
}

func (d *declarer) table(table *gen.Package, defaults wiring.Flags) {
	if !d.tables[table] && d.understands(table.Format, table.Path) {
		d.tables[table] = true
		d.list = append(d.list, declaration{table, defaults})
	}
}

func (d *declarer) understands(format int, path string) bool {
	if format >= 1 && format <= gen.Format {
		return true
	}
	d.errs = append(d.errs, fmt.Errorf("the generated code of %s has format %d, and this version of fit reads up to format %d\n"+
		"    hint: run fitscan from the version of fit that go.mod names, or upgrade fit", path, format, gen.Format))
	return false
}

// define fills in a node from a table entry.
func define(n *Node, def *gen.Component, pkg string, defaults wiring.Flags) *Node {
	n.Name, n.Package, n.Type, n.Needs = def.Name, pkg, def.Type, def.Needs
	n.Flags, n.Data.Def = def.Flags.Inherit(defaults), def
	more := def.More
	if more == nil {
		return n
	}
	n.Package = cmp.Or(more.Package, pkg)
	if len(more.Aliases)+len(more.Tags)+len(more.Parents) > 0 || more.Order != 0 || more.Class != nil || more.Graph != nil {
		n.Traits = &traits{Aliases: more.Aliases, Tags: more.Tags, Order: more.Order, Parents: more.Parents, Class: more.Class}
		if more.Graph != nil {
			n.Traits.Intercepts = more.Graph.Target()
		}
	}
	return n
}

// declaredNodes returns a new node for each component of the module.
func (c *Catalog) declaredNodes() []*Node {
	count := 0
	for _, d := range c.declared {
		count += len(d.table.Components)
	}
	slab, nodes := make([]Node, count), make([]*Node, 0, count)
	for _, d := range c.declared {
		for i := range d.table.Components {
			n := define(&slab[len(nodes)], &d.table.Components[i], d.table.Path, d.defaults)
			if nodes = append(nodes, n); i < len(d.table.Components)-d.table.Added() {
				n.Data.Roles = scanned
			}
			if d.table.Format >= 2 {
				n.Data.Roles |= format2
			}
		}
	}
	return nodes
}

// More returns the rarer parts of n's definition, which may all be empty.
func More(n *Node) *gen.More {
	if m := n.Data.Def.More; m != nil {
		return m
	}
	return &nothingMore
}

var nothingMore gen.More // never written

// ReadyComponent defines a component whose instance is v.
func ReadyComponent(name string, key, v any) *gen.Component {
	def := ManualComponent(name, key)
	def.Flags |= wiring.Ready
	def.New = func(c *gen.Call) { c.Value = v }
	return def
}

// ManualComponent begins the definition of a component that is registered by
// hand. An empty name stands for the name of the type.
func ManualComponent(name string, key any) *gen.Component {
	if name == "" {
		name = strings.TrimLeft(typekey.Describe(key), "*")
	}
	return &gen.Component{Name: name, Type: key, Flags: wiring.Named}
}
