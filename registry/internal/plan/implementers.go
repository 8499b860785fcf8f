package plan

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// Trying every component for every interface is quadratic, and package reflect
// cannot list a type's methods without keeping the linker from pruning them. So
// the generated files name candidates: format 2 in the bindings of its module,
// and format 1 in a list of methods for each component. Every candidate is still
// tested, and all components are tried where the candidates are of no use.

// candidates is a view's index of what the generated files say.
type candidates struct {
	once sync.Once
	// nodes holds places in Space.Nodes: by the component's name if the module has
	// bindings, and otherwise by the names of its methods.
	nodes nameIndex
	// others are the nodes that are candidates for every interface.
	others []*Node
}

// Implementers implements [wiring.Types].
func (p *Plan) Implementers(s *Space, key any, method string) []*Node {
	v := p.Views[s.Index]
	if method != "" && p.catalog.bindings == nil {
		if found := p.Known(s, key, method); len(found) > 0 {
			return found
		}
	}
	found, ok := v.searched[typekey.IDOf(key)]
	if ok {
		return found
	}
	found = appendImplementers(nil, typekey.Type(key), s.Nodes...)
	if !p.resolved {
		if v.searched == nil {
			v.searched = map[typekey.ID][]*Node{}
		}
		v.searched[typekey.IDOf(key)] = found
	}
	return found
}

// Known implements [wiring.Types].
func (p *Plan) Known(s *Space, key any, method string) (found []*Node) {
	if method == "" && p.catalog.bindings == nil {
		return nil
	}
	iface := typekey.Type(key)
	if iface.Kind() != reflect.Interface {
		return nil
	}
	v := p.Views[s.Index]
	x := &v.candidates
	x.once.Do(v.indexCandidates)
	try := func(name string) {
		for k := range x.nodes.find(name) {
			if n := s.Nodes[k]; !slices.Contains(found, n) {
				found = appendImplementers(found, iface, s.Nodes[k:k+1]...)
			}
		}
	}
	if p.catalog.bindings == nil {
		try(method)
	} else {
		p.catalog.eachBound(iface, try)
	}
	if len(found) > 0 {
		found = appendImplementers(found, iface, x.others...)
	}
	if len(found) > 1 {
		slices.SortFunc(found, func(a, b *Node) int { return int(a.ID - b.ID) })
	}
	return found
}

// appendImplementers appends those of nodes that implement iface. A result of one
// node is a part of nodes, which saves an allocation for most interfaces.
func appendImplementers(found []*Node, iface reflect.Type, nodes ...*Node) []*Node {
	for k, n := range nodes {
		switch {
		case !typekey.Type(n.Type).Implements(iface):
		case found == nil:
			found = nodes[k : k+1 : k+1]
		default:
			found = append(found, n)
		}
	}
	return found
}

func (v *View) indexCandidates() {
	x, bound := &v.candidates, v.Plan.catalog.bindings != nil
	x.nodes = newNameIndex(len(v.Space.Nodes))
	for k, n := range v.Space.Nodes {
		switch {
		// If the bindings are stale, only a preferred component can win over theirs.
		case bound && n.Data.Roles&scanned != 0 && n.Flags&wiring.Preferred == 0:
			x.nodes.add(n.Data.Def.Name, k)
		case !bound && methodsListed(n):
			for name := range strings.FieldsSeq(n.Data.Def.Methods) {
				x.nodes.add(name, k)
			}
		default:
			x.others = append(x.others, n)
		}
	}
}

// indexBindings indexes them by the interface's name without its package.
func (c *Catalog) indexBindings() {
	c.byInterface = newNameIndex(len(c.bindings))
	for k, b := range c.bindings {
		c.byInterface.add(afterLastDot(b.Interface), k)
	}
}

// eachBound calls visit with the name of each component that is bound to iface.
func (c *Catalog) eachBound(iface reflect.Type, visit func(component string)) {
	pkg, name := iface.PkgPath(), iface.Name()
	for k := range c.byInterface.find(afterLastDot(name)) {
		b := &c.bindings[k]
		if len(b.Interface) == len(pkg)+len(".")+len(name) && strings.HasPrefix(b.Interface, pkg) && strings.HasSuffix(b.Interface, name) {
			visit(b.Component)
		}
	}
}

func afterLastDot(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }
