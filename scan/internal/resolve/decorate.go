package resolve

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// deriveDecorators instantiates the generic decorators, and the proxies of generic
// interfaces, for every type that a component has, implements or asks for. tables
// gives the package whose table lists each node of g.
func (r *resolver) deriveDecorators(g *graph, tables map[*collect.Component]string) {
	if len(r.decorators) == 0 {
		return
	}
	for _, n := range g.Nodes {
		if n.Wrapped() == nil {
			r.decorateTypesOf(n.Data, request{host: tables[n.Data], constraints: n.Data.Constraints})
		}
	}
	for i := 0; i < len(r.derived); i++ { // r.derived grows
		d := r.derived[i]
		for _, constraints := range d.Builds {
			r.decorateTypesOf(d.Component, request{host: d.Host, constraints: constraints, chain: d.chain})
		}
	}
}

func (r *resolver) decorateTypesOf(c *collect.Component, req request) {
	mentioned := []model.Need{{Type: c.Type, Pos: c.Pos}}
	for _, n := range append(mentioned, c.Needs...) {
		if n.Type.Key == "" || typeset.Invalid(n.Type.Key) {
			continue
		}
		// The type may be a collection of what is decorated, or be decorated itself.
		written := r.Types.Type(n.Type.Key)
		for _, t := range slices.Compact([]types.Type{written, typeset.Core(written)}) {
			for _, generic := range r.decorators {
				if decorated := collect.Decorated(generic, t); decorated != nil {
					req.need, req.pos = need{Type: r.Types.Add(decorated).Key}, n.Pos
					if d := r.instance(generic, req); d != nil {
						r.require(d, req)
					}
				}
			}
		}
	}
}

// isRequest reports whether need i of c asks for something. The first need of a
// decorator does not: it is given whatever there is to wrap.
func isRequest(c *collect.Component, i int) bool { return i > 0 || c.Flags&wiring.Decorator == 0 }

// checkDecorators warns of the decorators and aspects that calls would miss. It
// returns problems without those that wrappers only repeat from their decorator,
// and with one for each name= that leads nowhere.
func (r *resolver) checkDecorators(g *graph, problems []*problem) []*problem {
	problems = slices.DeleteFunc(problems, func(p *problem) bool {
		return p.Node.Wrapped() != nil && p.Kind != wiring.Cycle && p.Kind != wiring.Captive
	})
	applies, proxied := map[model.Position]bool{}, map[*types.TypeName]bool{}
	for _, n := range g.Nodes {
		if n.Wrapped() != nil {
			applies[n.Data.Pos] = true
		}
		if n.Flags&wiring.Around != 0 {
			proxied[typeset.Base(r.Types.Type(n.Type)).Obj()] = true
		}
	}
	for _, m := range r.root.Members {
		for _, c := range m.Components {
			if c.Flags&(wiring.Decorator|wiring.Around) != wiring.Decorator || applies[c.Pos] || c.Broken {
				continue
			}
			if p := r.missingTarget(g, c); p != nil {
				problems = append(problems, p)
			} else if !r.root.Open {
				r.warnOfIdleDecorator(c)
			}
		}
	}
	if len(proxied) > 0 {
		r.warnOfBypassedAspects(g, proxied)
	}
	return problems
}

// missingTarget says what is wrong with the name= of the decorator c, if it has one.
func (r *resolver) missingTarget(g *graph, c *collect.Component) *problem {
	i := slices.IndexFunc(g.Nodes, func(n *node) bool { return n.Data == c })
	if i < 0 || c.Needs[0].Name == "" {
		return nil
	}
	n := g.Nodes[i]
	_, p := n.Space.Match(&n.Needs[0], n)
	if p != nil {
		p.Need = 0
	}
	return p
}

func (r *resolver) warnOfIdleDecorator(c *collect.Component) {
	e := r.list.At(c.Pos, "%s has no effect: no component is a %s", c.Name, c.Type.Text).Warn(annotations.NoEffect)
	if c.Generic == nil {
		if shape, element := r.Types.Shape(c.Type.Key); shape == wiring.Slice || shape == wiring.Map {
			e.Hint("a collection is put together for each request, and is no component; decorate %s instead", r.Types.Describe(element))
			return
		}
	}
	e.Hint("give it the type that consumers ask for, or remove it")
}

// warnOfBypassedAspects finds the needs for an interface that has no proxy, but
// embeds one that has.
func (r *resolver) warnOfBypassedAspects(g *graph, proxied map[*types.TypeName]bool) {
	var embedded func(t types.Type) *types.Named
	embedded = func(t types.Type) *types.Named {
		if named := typeset.Base(t); named != nil && proxied[named.Obj()] {
			return named
		}
		if iface, ok := t.Underlying().(*types.Interface); ok {
			for e := range iface.EmbeddedTypes() {
				if found := embedded(e); found != nil {
					return found
				}
			}
		}
		return nil
	}
	for _, n := range g.Nodes {
		for _, m := range n.Data.Needs {
			if m.Type.Key == "" || typeset.Invalid(m.Type.Key) || n.Flags&wiring.Decorator != 0 {
				continue
			}
			t := typeset.Core(r.Types.Type(m.Type.Key))
			if inner := embedded(t); inner != nil && inner != typeset.Base(t) {
				r.list.At(m.Pos, "calls through %s miss the aspects of %s, which it embeds", typeset.Text(t), typeset.Text(inner)).Warn(annotations.NoEffect).
					Hint("mark %s with a bare //fit:around to give it those aspects", typeset.Text(t))
			}
		}
	}
}

// decoratorsOf lists the decorators between a consumer of n and the component
// that it gets, outermost first.
func decoratorsOf(n *node) []*node {
	var found []*node
	for ; n.Wrapped() != nil; n = n.Wrapped() {
		found = append(found, n.Decorator())
	}
	return found
}
