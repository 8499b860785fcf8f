package resolve

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// mostRivals bounds the list of each link, which would otherwise make the model
// quadratic in the number of components of one type.
const mostRivals = 32

// explain returns the graph as plain data.
func (r *resolver) explain(g *graph) []*model.Node {
	var nodes []*model.Node
	var started []*node
	for _, n := range g.Nodes {
		if n.Wrapped() != nil { // wrappers come last, innermost first, and are shown as their decorator
			if decorator := nodes[n.Decorator().ID]; !slices.Contains(decorator.Wraps, int(n.Subject().ID)) {
				decorator.Wraps = append(decorator.Wraps, int(n.Subject().ID))
				subject := nodes[n.Subject().ID]
				subject.WrappedBy = slices.Insert(subject.WrappedBy, 0, int(n.Decorator().ID))
			}
			continue
		}
		out := &model.Node{Name: n.Name, Container: n.Space.Path, Component: n.Data.Component, Flags: n.Flags, StartedBy: -1}
		out.Links = make([]model.Link, len(n.Needs))
		for _, e := range n.Edges {
			if e.Need < 0 {
				out.Interceptors = append(out.Interceptors, int(e.To.ID))
			} else {
				l := &out.Links[e.Need]
				l.Targets, l.Deferred = append(l.Targets, int(e.To.Subject().ID)), e.Kind&wiring.ByProvider != 0
				var chain []int
				for _, decorator := range decoratorsOf(e.To) {
					chain = append(chain, int(decorator.ID))
				}
				l.Wrappers = append(l.Wrappers, chain)
			}
		}
		for j := range n.Needs {
			out.Links[j].Reason, out.Links[j].Rivals = r.reason(n, &n.Needs[j], n.Link(j))
		}
		if n.Flags&wiring.Decorator != 0 {
			out.Links[0].Reason = model.Wrapped
		}
		if !n.Flags.IsComponent() {
			out.Flags = n.Flags &^ (wiring.Prototype | wiring.Lazy | wiring.Ready) // which only the container needs
		}
		out.Role = r.role(n)
		if out.AtStart = n.Flags.Shared() && (out.Flags&wiring.Lazy == 0 || out.Role != ""); out.AtStart {
			started = append(started, n)
		}
		nodes = append(nodes, out)
	}
	for ; len(started) > 0; started = started[1:] {
		for _, e := range started[0].Edges {
			for _, n := range append(decoratorsOf(e.To), e.To.Subject()) {
				if to := nodes[n.ID]; e.Kind&wiring.ByProvider == 0 && !to.AtStart {
					to.AtStart, to.StartedBy = true, int(started[0].ID)
					started = append(started, n)
				}
			}
		}
	}
	return nodes
}

// roles has the telling method of each interface that the container calls unasked.
var roles = [...]struct{ name, method, signature string }{
	{interceptor, "Intercepts", "func(github.com/fitscan/fit/stereotype.Metadata) bool"},
	{"lifecycle.Listener", "OnEvent", "func(context.Context, github.com/fitscan/fit/lifecycle.Event)"},
	{"lifecycle.InitializedObserver", "OnInitialized", "func(context.Context) error"},
	{"lifecycle.StartedObserver", "OnStarted", "func(context.Context) error"},
	{"lifecycle.StoppingObserver", "OnStopping", "func(context.Context) error"},
	{"registry.Registrar", "Unregister", "func(context.Context, *github.com/fitscan/fit/registry.Container) error"},
}

// role returns the first of roles that n has, or "".
func (r *resolver) role(n *node) string {
	for _, role := range roles {
		if !slices.Contains(n.Data.Methods, role.method) || role.method == "Unregister" && n.Flags&wiring.Registrar == 0 {
			continue
		}
		if t := r.Types.Type(n.Type); t != nil {
			if m, _, _ := types.LookupFieldOrMethod(t, false, nil, role.method); m != nil && typeset.Key(m.Type()) == role.signature {
				return role.name
			}
		}
	}
	return ""
}

// reason says why l answers a need of n, and what else would have fitted.
func (r *resolver) reason(n *node, want *need, l link) (model.Reason, []int) {
	t := want.Type
	for l.Group != nil {
		switch l.Group.Shape {
		case wiring.Builtin:
			return model.Builtin, nil
		case wiring.Slice, wiring.Map:
			return model.Collected, nil
		case wiring.Undecided:
			return model.Undecided, nil
		}
		_, t = r.Types.Shape(l.Group.Type)
		l = l.Group.Items[0]
	}
	if l.Node == nil {
		return model.Absent, nil
	}
	winner := l.Node.Subject()
	rivals := r.rivals(n, winner, t)
	var ids []int
	for _, rival := range rivals {
		ids = append(ids, int(rival.ID))
	}
	contenders := slices.DeleteFunc(rivals, func(o *node) bool {
		return o.Flags&wiring.Derived != winner.Flags&wiring.Derived || len(o.Tags()) > 0 && want.Flags&wiring.AnyTag == 0 && !slices.Contains(o.Tags(), want.Tag) ||
			len(o.Tags()) == 0 && want.Tag != "" || winner.Type == t && o.Type != t
	})
	beside := slices.DeleteFunc(slices.Clone(contenders), func(o *node) bool { return o.Space != winner.Space })
	isLocal := func(o *node) bool { return o.Flags&wiring.Local != 0 }
	switch {
	case want.Name != "":
		return model.ByName, ids
	case winner.Flags&wiring.Listed != 0:
		return model.ByListing, ids
	case len(ids) > 0 && winner.Flags&(wiring.Local|wiring.Default) == wiring.Local && !slices.ContainsFunc(contenders, isLocal):
		return model.ByPackage, ids
	case len(beside) > 0 && n.Flags&wiring.Inherited != 0 && winner.Flags&wiring.Inherited != 0 && winner.Needs[0].Name == n.Needs[0].Name:
		return model.ByFamily, ids
	case len(beside) > 0 && winner.Flags&wiring.Default == 0 && !slices.ContainsFunc(beside, func(o *node) bool { return o.Flags&wiring.Default == 0 }):
		return model.ByDefault, ids
	case len(beside) > 0 && winner.Flags&wiring.Preferred != 0:
		return model.ByPreference, ids
	case len(contenders) > len(beside):
		return model.ByNearness, ids
	case winner.Flags&wiring.Derived != 0:
		return model.ByDerivation, ids
	case want.Tag != "":
		return model.ByTag, ids
	case winner.Type == t:
		return model.ByType, ids
	}
	return model.ByInterface, ids
}

// rivals returns the nodes besides the asker and the winner that fit t.
func (r *resolver) rivals(asker, winner *node, t string) []*node {
	if t == "" || typeset.Invalid(t) {
		return nil
	}
	var rivals []*node
	s := asker.Space
	if asker.Inner() != nil {
		s = asker.Inner()
	}
	for ; s != nil; s = s.Parent {
		fitting := s.OfType(t)
		if types.IsInterface(r.Types.Type(t)) {
			fitting = slices.Values(r.index.Implementers(s, t, ""))
		}
		for o := range fitting {
			if len(rivals) == mostRivals {
				break
			}
			if o != asker && o != winner && !o.KeptFrom(asker) {
				rivals = append(rivals, o)
			}
		}
	}
	return rivals
}
