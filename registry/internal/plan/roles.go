package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/wiring"
)

// Roles are what a plan has worked out about a component.
type Roles uint32

const (
	// scanned says that the definition is in a table in every build, so that the
	// module's bindings speak for it.
	scanned Roles = 1 << iota
	// format2 says that the definition is in a table of that format or a later one.
	format2
	// HasHooks says that an instance may implement a hook interface or io.Closer.
	HasHooks
	postConstructs
	// Intercepts, Listens and the three Observes say which interfaces of package
	// lifecycle the component implements.
	Intercepts
	Listens
	ObservesInitialized
	ObservesStarted
	ObservesStopping
	// FillsChild marks a registrar that has Register and Unregister methods.
	FillsChild
	// HoldsContainer marks a component that takes the *registry.Container.
	HoldsContainer
	// TakesStartup marks a node that takes a lifecycle.Startup.
	TakesStartup
	// CanLookUp says that the component or a dependency holds the container or a
	// Provider, so its code can ask for more while it is being built.
	CanLookUp
	// MayBlock says that building it may take time. It gets a goroutine at the start.
	MayBlock
	// SupportsChain marks the interceptors and listeners, and all that they need.
	SupportsChain
	// Unwanted marks a component that only a replaced one needs, or that is outside
	// the subgraph under test. It is built if asked for, and its faults wait until then.
	Unwanted
	// StartsEagerly marks a singleton that is built as soon as its plan serves.
	StartsEagerly
	// ConstructorOnly says that calling the constructor is all there is to
	// building it: it has no members and no hooks but marked destroy hooks, and nothing
	// watches it.
	ConstructorOnly

	singletonsOnly = Intercepts | Listens | ObservesInitialized | ObservesStarted | ObservesStopping
)

// findChains finds the interceptors and listeners, and what they need.
func (p *Plan) findChains() {
	if p.Parent != nil {
		from := p.Graph.Spaces[0]
		unseen := func(n *Node) bool { return !Reaches(n, from) }
		p.Interceptors = slices.DeleteFunc(slices.Clone(p.Parent.Interceptors), unseen)
		p.Listeners = slices.DeleteFunc(slices.Clone(p.Parent.Listeners), unseen)
	}
	for _, n := range p.With(singletonsOnly) {
		switch {
		case !n.Flags.Shared():
			p.report(n, fmt.Errorf("%s is an interceptor, listener or observer, so it must be a singleton, not %s", n, n.Flags.Stereotype()))
			n.Data.Roles &^= singletonsOnly
		case n.Data.Roles&Intercepts != 0:
			p.Interceptors = append(p.Interceptors, n)
		}
		if n.Data.Roles&Listens != 0 {
			p.Listeners = append(p.Listeners, n)
		}
	}
	wiring.Sort(p.Interceptors)
	wiring.Sort(p.Listeners)
	for k, root := range slices.Concat(p.Interceptors, p.Listeners) {
		p.walk([]*Node{root}, Edge.Strong, func(n *Node) bool {
			if n.Data.Roles&SupportsChain != 0 {
				return false
			}
			n.Data.Roles |= SupportsChain
			n.Data.ChainRank = int32(k)
			p.NeedsSorting, p.roles = true, p.roles|SupportsChain
			return true
		})
	}
}

// Reaches reports whether an interceptor or listener applies to the space s.
func Reaches(n *Node, s *Space) bool {
	for s != nil && s != n.Space && n.Flags&wiring.Private == 0 {
		s = s.Parent
	}
	return s == n.Space
}

// findCosts works out, dependencies first, what building each node involves.
func (p *Plan) findCosts() {
	watched := p.Watched()
	for _, n := range p.Graph.Order {
		d := &n.Data
		if eager(n) {
			d.Roles, p.roles = d.Roles|StartsEagerly, p.roles|StartsEagerly
		}
		if n.Flags&wiring.Blocks != 0 || d.Roles&postConstructs != 0 || len(More(n).Initialize) > 0 || len(p.Interceptors) > 0 {
			d.Roles |= MayBlock
		}
		plain := !watched && n.Flags&wiring.Around == 0 && !n.Replaced() && (d.Def.More == nil || addsNothingToBuild(d.Def.More))
		for k := 0; !n.LinksAreEdges() && k < len(n.Needs); k++ {
			l := n.Link(k)
			if l.Group == nil || l.Group.Shape != wiring.Builtin {
				continue
			}
			plain = false
			if l.Group.Type == p.catalog.Types.Container {
				d.Roles |= HoldsContainer | CanLookUp
				p.NeedsSorting = true
			}
			switch l.Group.Type.(type) {
			case *lifecycle.Startup:
				d.Roles, p.roles = d.Roles|TakesStartup, p.roles|TakesStartup
			case *context.Context:
				d.Roles |= MayBlock
			}
		}
		for _, e := range n.Edges {
			if e.Kind == 0 && e.To.Data.Roles&(CanLookUp|StartsEagerly) == StartsEagerly {
				continue // as most edges are
			}
			d.Roles |= e.To.Data.Roles & CanLookUp
			if e.To.Data.Roles&StartsEagerly == 0 && d.Roles&StartsEagerly != 0 && e.Strong() {
				p.Demanded = append(p.Demanded, e.To)
			}
			switch {
			case e.Kind&wiring.ByProvider != 0:
				d.Roles |= CanLookUp
				p.NeedsSorting = true
			case e.Kind&wiring.ByInterception != 0:
				d.Roles |= MayBlock
			case !e.To.Flags.Shared():
				d.Roles |= e.To.Data.Roles & MayBlock
				plain = plain && e.To.Flags&wiring.Aggregate == 0
			}
		}
		if plain && d.Roles&(HasHooks|MayBlock|CanLookUp|FillsChild|singletonsOnly) == 0 {
			d.Roles |= ConstructorOnly
		}
		p.HasScoped = p.HasScoped || n.Flags&(wiring.Scoped|wiring.External) == wiring.Scoped
	}
}

// addsNothingToBuild reports whether m has no code to run on an instance before its end.
func addsNothingToBuild(m *gen.More) bool {
	return len(m.Members)+len(m.Settings)+len(m.Initialize)+len(m.Run)+len(m.Serve) == 0
}

// With returns the plan's nodes that have any of the roles, dependencies first.
func (p *Plan) With(wanted Roles) []*Node {
	if p.roles&wanted == 0 {
		return nil
	}
	var found []*Node
	for _, n := range p.Graph.Order {
		if n.Data.Roles&wanted != 0 {
			found = append(found, n)
		}
	}
	return found
}
