package warn

import (
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// idleDirectives warns of each preferred, graph interceptor and decorator that has no
// effect in any graph. A package may serve several roots and builds, and an effect
// in one is enough.
func (c *checker) idleDirectives() {
	decides, intercepts, wraps := map[model.Position]bool{}, map[model.Position]bool{}, map[model.Position]bool{}
	for _, g := range slices.Concat(c.Graphs, c.OtherBuilds) {
		links := slices.Clone(g.Lookups)
		for _, n := range g.Nodes {
			links = append(links, n.Links...)
			for _, i := range n.Interceptors {
				intercepts[g.Nodes[i].Component.Pos] = true
			}
		}
		for _, l := range g.Lookups {
			for _, target := range l.Targets {
				for _, i := range g.Nodes[target].WrappedBy {
					wraps[g.Nodes[i].Component.Pos] = true
				}
			}
		}
		for _, l := range links {
			for _, i := range slices.Concat(l.Wrappers...) {
				wraps[g.Nodes[i].Component.Pos] = true
			}
			if l.Reason == model.ByPreference || l.Reason == model.Undecided {
				for _, i := range l.Targets {
					decides[g.Nodes[i].Component.Pos] = true
				}
			}
		}
	}
	for _, g := range c.Graphs {
		for i, n := range g.Nodes {
			if p := c.byPath[n.Component.Package]; !g.Open && p != nil && p.Own && !p.Plain && len(n.Wraps) > 0 && !wraps[n.Component.Pos] {
				wraps[n.Component.Pos] = true // one warning is enough
				c.bypassedDecorator(g, n)
			}
			if g.Open || !c.own(n.Component) {
				continue
			}
			if n.Flags&wiring.Preferred != 0 && !decides[n.Component.Pos] {
				c.idlePreferred(g, i)
			}
			if n.Component.Intercepts.Key != "" && !intercepts[n.Component.Pos] {
				c.idleInterceptor(g, n)
			}
		}
	}
}

// idlePreferred warns of the node with that index, which wins nothing by being
// preferred, unless a lookup that is out of sight might need it to be.
func (c *checker) idlePreferred(g Graph, index int) {
	n := g.Nodes[index]
	warn := func(why string) report.Entry {
		return c.list.At(n.Component.Pos, "//fit:preferred has no effect on %s: %s", n.Name, why).Warn(annotations.NoEffect)
	}
	collected := false
	for _, asker := range g.Nodes {
		for i, l := range asker.Links {
			collected = collected || l.Reason == model.Collected && slices.Contains(l.Targets, index)
			if need := asker.Component.Needs[i]; l.Reason == model.ByType && slices.Contains(l.Rivals, index) && contends(n, need) {
				winner := g.Nodes[l.Targets[0]]
				warn("a component of exactly the needed type comes first").
					Note(need.Pos, "%s (%s) gets %s, which is declared as %s", asker.Name, need.Pos, winner.Name, winner.Component.Type.Text).
					Hint("declare both as %s, or neither; to wrap one in the other, use //fit:decorate", winner.Component.Type.Text)
				return
			}
		}
	}
	if collected {
		warn("it is only taken in collections").Hint("to put it first there, write //fit:order -1")
	} else if !slices.ContainsFunc(slices.Concat(c.Graphs, c.OtherBuilds), func(g Graph) bool { return c.hasRival(g, n) }) {
		warn("no other component could stand in its place").Hint("remove it")
	}
}

// contends reports whether n's tags let it be a candidate for need.
func contends(n *model.Node, need model.Need) bool {
	tags := n.Component.Tags
	return need.Name == "" && (need.AnyTag || need.Tag.Key == "" && len(tags) == 0 ||
		slices.ContainsFunc(tags, func(t model.Type) bool { return t.Key == need.Tag.Key }))
}

// hasRival reports whether another component in g has n's type or one of its methods,
// and could be seen by a lookup that sees n.
func (c *checker) hasRival(g Graph, n *model.Node) bool {
	return slices.ContainsFunc(g.Nodes, func(o *model.Node) bool {
		if o.Component.Pos == n.Component.Pos || o.Flags&wiring.Local != 0 || (len(o.Component.Tags) > 0) != (len(n.Component.Tags) > 0) {
			return false
		}
		key := o.Component.Type.Key
		return key == n.Component.Type.Key ||
			slices.ContainsFunc(g.Types.Methods(key), func(m typeset.Method) bool { return c.hasMethod(n.Component.Type.Key, m.Key) })
	})
}

// idleInterceptor warns of n, a graph interceptor that applies to nothing.
func (c *checker) idleInterceptor(g Graph, n *model.Node) {
	target := n.Component.Intercepts
	e := c.list.At(n.Component.Pos, "the interceptor %s has no effect: no component of its container is declared as %s", n.Name, target.Text).
		Warn(annotations.NoEffect)
	for _, o := range g.Nodes {
		if t := o.Component.Type; o != n && t.Key != target.Key && (c.Types.Fits(t.Key, target.Key) || c.Types.Flip(t.Key) == target.Key) {
			e.Hint("%s (%s) is declared as %s; intercept that type, or have its constructor return %s", o.Name, o.Component.Pos, t.Text, target.Text)
			return
		}
	}
	e.Hint("add such a component, or remove the interceptor")
}

// bypassedDecorator warns of the decorator n, through which nothing passes, if what it
// would wrap is taken as another type. Otherwise a lookup that is out of sight may want it.
func (c *checker) bypassedDecorator(g Graph, n *model.Node) {
	for _, asker := range g.Nodes {
		for k, l := range asker.Links {
			at := slices.IndexFunc(l.Targets, func(i int) bool { return slices.Contains(n.Wraps, i) })
			if need := asker.Component.Needs[k]; at >= 0 && asker.Flags.IsComponent() && need.Name == "" {
				c.list.At(n.Component.Pos, "%s has no effect: nothing asks for a %s", n.Name, n.Component.Type.Text).Warn(annotations.NoEffect).
					Note(need.Pos, "%s (%s) takes %s as %s", asker.Name, need.Pos, g.Nodes[l.Targets[at]].Name, need.Type.Text).
					Hint("take a %s there", n.Component.Type.Text)
				return
			}
		}
	}
}

// idleWrappers warns of a component that takes an interface, implements it too, and has
// no use: others get what it wraps.
func (c *checker) idleWrappers(g Graph) {
	taken, rivals := map[int]bool{}, map[int]bool{}
	for _, l := range g.Lookups {
		for _, target := range l.Targets {
			taken[target] = true
		}
	}
	for _, n := range g.Nodes {
		for _, l := range n.Links {
			for _, target := range l.Targets {
				taken[target] = true
			}
			for _, rival := range l.Rivals {
				rivals[rival] = true
			}
		}
	}
	for index, n := range g.Nodes {
		comp := n.Component
		if taken[index] || !rivals[index] || g.Open || !c.own(comp) || n.Role != "" || len(comp.Run)+len(comp.Initialize)+len(comp.Tags) > 0 || n.Flags&wiring.Preferred != 0 {
			continue
		}
		for _, asker := range g.Nodes {
			for k, l := range asker.Links {
				need := asker.Component.Needs[k]
				wraps := slices.ContainsFunc(n.Links, func(own model.Link) bool { return slices.Equal(own.Targets, l.Targets) })
				if asker != n && l.Reason == model.ByType && slices.Contains(l.Rivals, index) && wraps && !taken[index] {
					taken[index] = true
					c.list.At(comp.Pos, "%s has no effect as a wrapper of %s: nothing takes it", n.Name, need.Type.Text).Warn(annotations.NoEffect).
						Note(need.Pos, "%s (%s) gets %s, which is declared as exactly that type", asker.Name, need.Pos, g.Nodes[l.Targets[0]].Name).
						Hint("write //fit:decorate on a function that takes a %s and returns one", need.Type.Text)
				}
			}
		}
	}
}
