package calls

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// This file keeps a hook from running twice for one object, which a component may
// have from a dependency. The container tells by reflection. An injector compares
// pointers where that settles it, and otherwise leaves the method to the dependency.

// A dependency is a value that a component is given, by itself or in a collection.
type dependency struct {
	// need is the index of the need, and element that in its collection, or -1.
	need, element int
	node          *resolve.Node
	// asked is the type as which the component gets it.
	asked types.Type
	// returnable is set if the constructor could return it as the component.
	returnable bool
	// comparable is set if == shows whether the constructor did. It would not show
	// that an interface holds a wrapper which embeds the dependency.
	comparable bool
}

func (p *planner) dependencies(n *resolve.Node) (all []dependency) {
	own := p.Type(n.Type)
	for i, need := range n.Data.Needs {
		add := func(element int, node *resolve.Node, asked types.Type) {
			d := dependency{need: i, element: element, node: node, asked: asked}
			d.returnable = !need.Field && !need.Setter && types.AssignableTo(asked, own)
			d.comparable = d.returnable && typeset.IsPointer(p.Type(node.Type).Underlying()) && (element >= 0 || !types.IsInterface(own))
			all = append(all, d)
		}
		switch l := n.Link(i); {
		case l.Node != nil && need.Type.Key != "":
			add(-1, l.Node, p.Type(need.Type.Key))
		case l.Group != nil:
			for k, item := range l.Group.Items {
				if collection, ok := p.Type(l.Group.Type).Underlying().(interface{ Elem() types.Type }); ok && item.Node != nil {
					add(k, item.Node, collection.Elem())
				}
			}
		}
	}
	return all
}

// lookalikes returns the values among args with which n must be compared, to tell
// whether its constructor has made an object or handed one on.
func (p *planner) lookalikes(n *resolve.Node, args []*model.Expr) (values []*model.Expr) {
	for _, d := range p.dependencies(n) {
		value := args[d.need]
		if d.element >= 0 {
			value = value.Args[d.element].Value
		}
		if d.comparable && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

// lent reports whether a method of n may be that of a dependency, in a way that no
// comparison shows. path leads to the method, through embedded fields.
func (p *planner) lent(n *resolve.Node, method string, path []int) bool {
	var embedded []types.Type
	holder := p.Type(n.Type)
	for _, i := range path[:len(path)-1] {
		if pointer, ok := holder.Underlying().(*types.Pointer); ok {
			holder = pointer.Elem()
		}
		holder = holder.Underlying().(*types.Struct).Field(i).Type()
		embedded = append(embedded, holder)
	}
	for _, d := range p.dependencies(n) {
		if same, _, _ := types.LookupFieldOrMethod(d.asked, false, nil, method); same == nil {
			continue
		}
		if d.returnable && !d.comparable {
			return true
		}
		// Nothing else ends a prototype, so the holder that embeds one does.
		if method != "PostConstruct" && d.node.Flags&(wiring.Prototype|wiring.External|wiring.Decorator) == wiring.Prototype {
			continue
		}
		for _, t := range embedded {
			if types.AssignableTo(d.asked, t) {
				return true
			}
		}
	}
	return false
}
