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
	// others are the nodes that are candidates for every interface.
	others     []*Node
	othersOnce sync.Once
	// byName holds places in Space.Nodes: by the component's name if the module has
	// bindings, and otherwise by the names of its methods.
	byName     hashIndex
	byNameOnce sync.Once
}

// Implementers implements [wiring.Types].
func (p *Plan) Implementers(s *Space, key any, method string) []*Node {
	v := p.Views[s.Index]
	if method != "" && p.catalog.bindings.list == nil {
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
	bs := &p.catalog.bindings
	if method == "" && bs.list == nil {
		return nil
	}
	iface := typekey.Type(key)
	if iface.Kind() != reflect.Interface {
		return nil
	}
	v := p.Views[s.Index]
	if bs.list == nil {
		found = v.appendNamed(found, iface, method)
	} else {
		for b := range bs.of(key) {
			if b.Implementer == nil {
				found = v.appendNamed(found, iface, b.Component)
				continue
			}
			for n := range s.OfType(b.Implementer) {
				if p.Graph.Holds(n) && v.isVouchedFor(n) && !slices.Contains(found, n) {
					found = appendImplementers(found, iface, p.Graph.Nodes[n.ID:n.ID+1]...)
				}
			}
		}
	}
	if len(found) > 0 {
		v.candidates.othersOnce.Do(v.findOthers)
		found = appendImplementers(found, iface, v.candidates.others...)
	}
	if len(found) > 1 {
		slices.SortFunc(found, func(a, b *Node) int { return int(a.ID - b.ID) })
	}
	return found
}

// appendNamed appends the implementers of iface that v's candidates have under name.
func (v *View) appendNamed(found []*Node, iface reflect.Type, name string) []*Node {
	v.candidates.byNameOnce.Do(v.indexNames)
	for k := range v.candidates.byName.find(hashName(name)) {
		if nodes := v.Space.Nodes[k : k+1]; !slices.Contains(found, nodes[0]) {
			found = appendImplementers(found, iface, nodes...)
		}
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

// isVouchedFor reports whether the generated files say which interfaces n may implement.
func (v *View) isVouchedFor(n *Node) bool {
	if v.Plan.catalog.bindings.list == nil {
		return methodsListed(n)
	}
	// If the bindings are stale, only a preferred component can win over theirs.
	return n.Data.Roles&scanned != 0 && n.Flags&wiring.Preferred == 0
}

func (v *View) findOthers() {
	for _, n := range v.Space.Nodes {
		if !v.isVouchedFor(n) {
			v.candidates.others = append(v.candidates.others, n)
		}
	}
}

func (v *View) indexNames() {
	x := &v.candidates.byName
	*x = newHashIndex(len(v.Space.Nodes))
	v.candidates.othersOnce.Do(v.findOthers)
	others := v.candidates.others
	for k, n := range v.Space.Nodes {
		switch {
		case len(others) > 0 && others[0] == n:
			others = others[1:]
		case v.Plan.catalog.bindings.list != nil:
			x.add(hashName(n.Data.Def.Name), k)
		default:
			for name := range strings.FieldsSeq(n.Data.Def.Methods) {
				x.add(hashName(name), k)
			}
		}
	}
}
