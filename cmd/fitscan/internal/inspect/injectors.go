package inspect

import (
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// addInjectors adds the graphs of injectors after that of the container. Unless
// one is all that there is, each is shown like a container with the injector's name.
func (g *Graph) addInjectors(injectors []*model.Injector) {
	alone := len(g.nodes) == 0 && len(injectors) == 1
	start := len(g.nodes)
	for _, in := range injectors {
		g.nodes, g.injector = append(g.nodes, in.Nodes...), append(g.injector, slices.Repeat([]string{in.Name}, len(in.Nodes))...)
	}
	g.shown = len(g.nodes)
	for _, in := range injectors {
		rivals := len(g.nodes)
		g.nodes, g.injector = append(g.nodes, in.Rivals...), append(g.injector, slices.Repeat([]string{in.Name}, len(in.Rivals))...)
		place := func(i int) int {
			if i < len(in.Nodes) {
				return start + i
			}
			return rivals + i - len(in.Nodes)
		}
		placeAll := func(list []int) (placed []int) {
			for _, i := range list {
				placed = append(placed, place(i))
			}
			return placed
		}
		for i := range len(in.Nodes) + len(in.Rivals) {
			n := *g.nodes[place(i)]
			n.Links, n.Wraps, n.WrappedBy, n.Interceptors = slices.Clone(n.Links), placeAll(n.Wraps), placeAll(n.WrappedBy), nil
			for j, l := range n.Links {
				n.Links[j].Targets, n.Links[j].Wrappers, n.Links[j].Rivals = placeAll(l.Targets), nil, placeAll(l.Rivals)
				for _, chain := range l.Wrappers {
					n.Links[j].Wrappers = append(n.Links[j].Wrappers, placeAll(chain))
				}
			}
			if g.nodes[place(i)] = &n; !alone {
				n.Container = in.Name
			}
		}
		start += len(in.Nodes)
	}
}

// builtByInjector says when an injector builds one of its nodes.
func (g *Graph) builtByInjector(i int) string {
	switch n, name := g.nodes[i], g.injector[i]; {
	case i >= g.shown:
		return "never by " + name
	case n.Component.Kind == model.External || n.Component.Kind == model.Variable:
		return "outside " + name
	case n.Flags&wiring.Decorator != 0:
		return "by " + name + ", once for each instance that it wraps"
	case n.Flags&wiring.Prototype != 0:
		return "by " + name + ", anew for each request"
	case n.Flags&wiring.Aggregate != 0:
		return "by " + name + ", once for each component that holds it"
	default:
		return "once in each call of " + name
	}
}
