package resolve

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// Node and Link are the parts of an [Injection]'s graph.
type (
	Node = node
	Link = link
)

// An Injection is the graph of one injector. Only what the injector reaches has
// been checked.
type Injection struct {
	*collect.Injector
	// Result is the injector's own node, whose one link leads to what it returns.
	Result *Node
	// Inputs has a node for each parameter, or nil for a context.
	Inputs []*Node
	// Context is the listed provider of a context, or nil.
	Context *Node
	// Invoked lists the functions to call last, in order.
	Invoked []*Node
	// Reached lists all that the injector needs, the nearest first.
	Reached []*Node
	// Derived holds those of Reached that no directive declares.
	Derived []*Derived

	r        *resolver
	graph    *graph
	neededBy map[*node]*node
}

// Inject checks the graph of the injector in, whose components are those of root
// and the listed ones. It returns nil if the graph lacks links.
func Inject(c *collect.Collector, world World, root Root, in *collect.Injector, listing *Listing, list *report.List) *Injection {
	r := &resolver{Collector: c, world: world, root: root, list: list, injector: in, listed: map[*collect.Component]bool{}}
	inputs := r.join(listing)
	g, problems := r.build(nil)
	derived := r.deriveAll(g)
	if len(derived) > 0 {
		g, problems = r.build(derived)
	}
	j := &Injection{Injector: in, Inputs: make([]*Node, len(inputs)), r: r, graph: g}
	before := list.Len()
	j.findEnds(inputs)
	j.reach()
	j.report(problems)
	for _, n := range j.Reached {
		j.checkPlain(n)
	}
	j.checkInterceptors()
	if list.FailedSince(before) || slices.ContainsFunc(j.Reached, lacksLinks) {
		return nil
	}
	reached := map[*collect.Component]bool{}
	for _, n := range j.Reached {
		reached[n.Data], reached[n.Data.Pattern] = true, true
	}
	j.Derived = slices.DeleteFunc(derived, func(d *Derived) bool { return !reached[d.Component] })
	for _, item := range listing.direct {
		if !slices.ContainsFunc(item.components, func(c *collect.Component) bool { return reached[c] }) {
			list.Errorf(item.pos, "injector %s has no use for %s", in.Name, item.text).Warn(annotations.NoEffect).Hint("remove it")
		}
	}
	return j
}

// lacksLinks reports whether n has an error that was reported elsewhere.
func lacksLinks(n *node) bool {
	for i, l := range n.Links() {
		if l.Empty() && n.Needs[i].Flags&wiring.Optional == 0 && (n.Wrapped() != nil || isRequest(n.Data, i)) {
			return true
		}
	}
	return n.Data.Broken
}

// join adds the injector, its parameters and what it lists to the root. It returns
// the parameters. They take the place of the externals, which nothing else supplies.
func (r *resolver) join(listing *Listing) []*collect.Component {
	var externals []*collect.Component
	provided, names := map[string]bool{}, map[string]bool{}
	r.root.Members = slices.Clone(r.root.Members)
	for i, m := range r.root.Members {
		kept := *m.Package
		kept.Components = nil
		for _, c := range m.Components {
			if c.Kind == model.External {
				externals = append(externals, c)
			} else {
				kept.Components, provided[c.Type.Key], names[c.Name] = append(kept.Components, c), true, true
			}
		}
		r.root.Members[i].Package = &kept
	}
	own := &collect.Package{Types: r.injector.Request.Object().Pkg(), Components: slices.Clone(listing.added)}
	inputs := slices.Clone(r.injector.Params)
	for i, param := range inputs {
		if param != nil {
			inputs[i] = r.parameter(param, externals, names)
			own.Components, r.listed[inputs[i]] = append(own.Components, inputs[i]), true
		}
	}
	for _, c := range own.Components {
		provided[c.Type.Key] = true
	}
	for _, c := range listing.added {
		c.SettleVariadic(func(key string) bool { return provided[key] })
	}
	for _, c := range listing.all {
		r.listed[c] = true
	}
	own.Components = append(own.Components, r.injector.Request)
	r.root.Members = append(r.root.Members, Member{Package: own, Defaults: r.root.Defaults, Writable: true})
	return inputs
}

// parameter returns param as the graph holds it. It stands for the external of its
// type, or among several for the one of its name. Otherwise it answers to its own
// name, unless a component has that.
func (r *resolver) parameter(param *collect.Component, externals []*collect.Component, names map[string]bool) *collect.Component {
	sameType := func(c *collect.Component) bool { return c != nil && c.Type.Key == param.Type.Key }
	name := param.Object().Name()
	externals = slices.DeleteFunc(slices.Clone(externals), func(c *collect.Component) bool { return !sameType(c) })
	if i := slices.IndexFunc(externals, func(c *collect.Component) bool { return c.Name == name }); i >= 0 {
		return param.StandingFor(externals[i].Component)
	}
	alone := !slices.ContainsFunc(r.injector.Params, func(c *collect.Component) bool { return c != param && sameType(c) })
	if alone && len(externals) > 0 && !slices.ContainsFunc(externals, func(c *collect.Component) bool { return c.Name != externals[0].Name }) {
		return param.StandingFor(externals[0].Component)
	}
	if name == "" || name == "_" || names[name] {
		return param
	}
	return param.StandingFor(&model.Component{Name: name})
}

// findEnds finds the nodes that the injector's code starts from.
func (j *Injection) findEnds(inputs []*collect.Component) {
	for _, n := range j.graph.Nodes {
		switch i := slices.Index(inputs, n.Data); {
		case n.Wrapped() != nil:
		case i >= 0:
			j.Inputs[i] = n
		case n.Data == j.Request:
			j.Result = n
		case n.Flags&wiring.Listed == 0:
		case n.Flags&wiring.Invoked != 0:
			j.Invoked = append(j.Invoked, n)
		case n.Type == typeset.ContextKey && j.Context != nil:
			j.r.list.At(j.Request.Pos, "injector %s lists two providers of a context: %s and %s", j.Name, j.Context, n).Hint("keep one")
		case n.Type == typeset.ContextKey && j.Parallel:
			j.r.list.At(j.Request.Pos, "injector %s is parallel, and could not cancel the context of %s", j.Name, n).Hint("take the context as a parameter")
		case n.Type == typeset.ContextKey:
			j.Context = n
		}
	}
	wiring.Sort(j.Invoked)
}

// reach fills in j.Reached.
func (j *Injection) reach() {
	j.neededBy = map[*node]*node{}
	add := func(n, by *node) {
		if _, seen := j.neededBy[n]; n != nil && !seen {
			j.neededBy[n], j.Reached = by, append(j.Reached, n)
		}
	}
	add(j.Result, nil)
	add(j.Context, j.Result)
	for _, n := range j.Invoked {
		add(n, j.Result)
	}
	for i := 0; i < len(j.Reached); i++ { // j.Reached grows
		n := j.Reached[i]
		for _, e := range n.Edges {
			add(e.To, n)
		}
		add(n.Decorator(), j.neededBy[n])
	}
}

// report reports the problems that the injector meets.
func (j *Injection) report(problems []*problem) {
	r, all := j.r, j.graph.Nodes
	r.root.Open = true // a decorator that is idle here may serve another injector
	problems = slices.DeleteFunc(r.checkDecorators(j.graph, problems), func(p *problem) bool {
		_, reached := j.neededBy[p.Node]
		lostTarget := p.Node.Flags&wiring.Decorator != 0 && p.Need == 0 && p.Kind != wiring.Cycle
		// What concerns scopes and Refs is refused as a whole.
		return !reached && !lostTarget && p.Kind != wiring.Duplicate || p.Kind == wiring.Captive || p.Kind == wiring.Unshared
	})
	r.root.Open, j.graph.Nodes = false, j.Reached // so that each chain leads to the injector
	r.reportAll(problems)
	r.warnOfEmptyCollections(j.graph)
	j.graph.Nodes = all
}

// Errorf reports an error about n, with the chain by which the injector needs it.
func (j *Injection) Errorf(n *Node, pos model.Position, format string, args ...any) report.Entry {
	const longest = 8
	e := j.r.list.At(pos, format, args...)
	for by := j.neededBy[n]; by != nil; by = j.neededBy[by] {
		if len(e.Notes) < longest || by == j.Result {
			e.Note(by.Data.Pos, "needed by %s", by)
		} else if len(e.Notes) == longest {
			e.Note(pos, "and so on")
		}
	}
	return e
}

// Type returns the type with the given key.
func (j *Injection) Type(key string) types.Type { return j.r.Types.Type(key) }

// Explain returns the graph as plain data. built lists the nodes in the order of the calls.
func (j *Injection) Explain(built []*Node) *model.Injector {
	all, out := j.r.explain(j.graph), &model.Injector{Name: j.Name, Pos: j.Request.Pos}
	index := map[int]int{}
	place := func(id int, list *[]*model.Node) int {
		if _, placed := index[id]; !placed {
			n := *all[id]
			n.Flags &^= wiring.Lazy
			n.AtStart, n.StartedBy = list == &out.Nodes, -1
			index[id], *list = len(index), append(*list, &n)
		}
		return index[id]
	}
	for _, n := range slices.Concat(j.Inputs, built, []*Node{j.Result}) {
		if n != nil && n.Decorator() != nil {
			n = n.Decorator()
		}
		if n != nil && n.Data.Kind != model.Bound {
			place(int(n.ID), &out.Nodes)
		}
	}
	// A binding is shown as what it stands for.
	renumber := func(ids []int) (placed []int) {
		for _, id := range ids {
			for hops := 0; all[id].Component.Kind == model.Bound && len(all[id].Links[0].Targets) > 0 && hops < len(all); hops++ {
				id = all[id].Links[0].Targets[0]
			}
			placed = append(placed, place(id, &out.Rivals))
		}
		return placed
	}
	for _, n := range out.Nodes {
		n.Wraps = renumber(slices.DeleteFunc(n.Wraps, func(id int) bool {
			_, reached := j.neededBy[j.graph.Nodes[id]]
			return !reached
		}))
		n.Links, n.WrappedBy = slices.Clone(n.Links), nil
		for i := range n.Links {
			l := &n.Links[i]
			l.Targets, l.Wrappers = renumber(l.Targets), slices.Clone(l.Wrappers)
			for k, chain := range l.Wrappers {
				l.Wrappers[k] = renumber(chain)
			}
			l.Rivals = slices.DeleteFunc(renumber(l.Rivals), func(id int) bool { return slices.Contains(l.Targets, id) })
			if l.Reason == model.Builtin {
				l.Reason = model.OwnContext
			}
		}
	}
	for id, n := range all {
		for _, decorator := range n.WrappedBy {
			at, placed := index[decorator]
			if _, reached := j.neededBy[j.graph.Nodes[id]]; reached && placed && at < len(out.Nodes) {
				if i := renumber([]int{id})[0]; i < len(out.Nodes) && !slices.Contains(out.Nodes[i].WrappedBy, at) {
					out.Nodes[i].WrappedBy = append(out.Nodes[i].WrappedBy, at)
				}
			}
		}
	}
	for _, n := range out.Rivals {
		n.Links, n.Wraps, n.WrappedBy, n.Interceptors = nil, nil, nil, nil
	}
	return out
}
