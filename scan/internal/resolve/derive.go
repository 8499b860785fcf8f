package resolve

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A Derived is a component that exists because something asks for its type.
type Derived struct {
	*collect.Component
	// Host is the import path of the package whose table is to list it.
	Host string
	// Builds lists the sets of build constraints under which it is asked for.
	Builds [][]string
	// Extension is the source of its constructor, if a template wrote it, and
	// File the name of the file for that.
	Extension *model.Extension
	File      string

	maker    *maker
	chain    []*Derived // what led to its derivation, ending with itself
	defaults wiring.Flags
}

// A maker is a generic component or an extension.
type maker struct {
	// runaway is set once it has asked for ever larger types.
	runaway bool
}

// The limits past which instantiation is taken to run away.
const (
	mostGrowth = 10      // times that one maker asks itself for a larger type
	longestKey = 1 << 14 // bytes
)

// A deriver is the state of deriving components for one root.
type deriver struct {
	generics   []*collect.Component
	decorators []*collect.Component // the generic ones
	extensions map[*types.TypeName]collect.Extension
	hosts      map[string]bool
	top        *space

	derived  []*Derived
	answers  map[need][]*Derived
	made     map[string]*Derived // by maker and type
	makers   map[model.Position]*maker
	names    map[string]bool
	failed   map[string]bool     // types whose derivation has reported an error
	refusals map[string][]string // why a type was not derived
}

// A request is a need that no declared component meets.
type request struct {
	need need // with its Providers and Refs taken off
	pos  model.Position
	// host is the package of the asker's table.
	host        string
	constraints []string
	chain       []*Derived // the derived components that lead to it
}

// deriveAll derives what the nodes of g lack, and in turn what that lacks.
func (r *resolver) deriveAll(g *graph) []*Derived {
	r.deriver = deriver{
		top: g.Spaces[0], extensions: map[*types.TypeName]collect.Extension{}, hosts: map[string]bool{r.root.Home: true},
		answers: map[need][]*Derived{}, made: map[string]*Derived{}, makers: map[model.Position]*maker{},
		names: map[string]bool{}, failed: map[string]bool{}, refusals: map[string][]string{},
	}
	tables := map[*collect.Component]string{}
	for _, m := range r.root.Members {
		r.hosts[m.Types.Path()] = m.Writable || r.hosts[m.Types.Path()]
		for _, c := range m.Components {
			if tables[c] = m.Types.Path(); c.Generic != nil && c.Flags.IsComponent() {
				r.generics = append(r.generics, c)
			} else if c.Generic != nil {
				r.decorators = append(r.decorators, c)
			}
		}
		for _, e := range m.Extensions {
			r.extensions[e.Type] = e
		}
	}
	if len(r.generics)+len(r.decorators)+len(r.extensions) == 0 && !r.root.Auto {
		return nil
	}
	for _, d := range r.root.Inherited {
		tables[d.Component] = d.Host
	}
	for _, n := range g.Nodes {
		for i, l := range n.Links() {
			if l.Leaf() == nil && n.Wrapped() == nil && isRequest(n.Data, i) {
				r.satisfy(n.Space, n, n.Data.Needs[i], request{host: tables[n.Data], constraints: n.Data.Constraints})
			}
		}
	}
	r.deriveDecorators(g, tables)
	return r.derived
}

// satisfy derives an answer to m if nothing in s gives one.
func (r *resolver) satisfy(s *space, asker *node, m model.Need, req request) {
	want := needOf(m)
	want.Flags &= wiring.AnyTag
	if want.Type == "" || typeset.Invalid(want.Type) {
		return
	}
	_, p := s.Match(&want, asker)
	if p == nil || p.Kind != wiring.NotFound {
		return
	}
	req.need, req.pos = p.Want, m.Pos
	answers, known := r.answers[req.need]
	if !known {
		answers = r.derive(req)
		r.answers[req.need] = answers
	}
	for _, d := range answers {
		r.require(d, req)
	}
}

// require notes that d is needed in the builds that req is made in, and derives
// what d lacks in turn.
func (r *resolver) require(d *Derived, req request) {
	constraints := slices.Compact(slices.Sorted(slices.Values(slices.Concat(req.constraints, d.Constraints))))
	if slices.ContainsFunc(d.Builds, func(have []string) bool { return Subset(have, constraints) }) {
		return
	}
	d.Builds = append(d.Builds, constraints)
	for i, next := range d.Needs {
		if isRequest(d.Component, i) {
			r.satisfy(r.top, &node{Package: d.Package}, next, request{host: d.Host, constraints: constraints, chain: append(req.chain, d)})
		}
	}
}

// Subset reports whether all of a is in b.
func Subset(a, b []string) bool {
	return !slices.ContainsFunc(a, func(x string) bool { return !slices.Contains(b, x) })
}

// derive tries generic components, then an extension, then auto.
func (r *resolver) derive(req request) []*Derived {
	var found []*Derived
	if req.need.Name == "" || strings.Contains(req.need.Name, "[") {
		for _, g := range r.generics {
			if d := r.instance(g, req); d != nil {
				found = append(found, d)
			}
		}
	}
	base := typeset.Base(r.Types.Type(req.need.Type))
	if len(found) > 0 || base == nil || req.need.Tag != "" || req.need.Name != "" || r.failed[req.need.Type] {
		return found
	}
	d := r.made[req.need.Type]
	if ext, ok := r.extensions[base.Obj()]; d == nil && ok {
		d = r.extend(ext, req)
	} else if d == nil && r.root.Auto {
		d = r.auto(base, req)
	}
	if d == nil {
		return nil
	}
	r.made[req.need.Type] = d
	return []*Derived{d}
}

func (r *resolver) instance(g *collect.Component, req request) *Derived {
	if tags := keys(g.Tags); req.need.Flags&wiring.AnyTag == 0 && !slices.Contains(tags, req.need.Tag) && (len(tags) > 0 || req.need.Tag != "") {
		return nil
	}
	args, err := r.Infer(g, r.Types.Type(req.need.Type))
	if err != nil {
		r.refusals[req.need.Type] = append(r.refusals[req.need.Type], fmt.Sprintf("%s (%s) would provide it, but %v", g.Name, g.Pos, err))
	}
	if args == nil {
		return nil
	}
	argKeys := make([]string, len(args))
	for i, arg := range args {
		argKeys[i] = typeset.Key(arg)
	}
	suffix := "[" + strings.Join(argKeys, ",") + "]"
	if d := r.made[g.Pos.String()+suffix]; d != nil {
		return d
	}
	m := r.makerAt(g.Name, g.Pos, req)
	if m == nil {
		return nil
	}
	d := &Derived{Component: r.Instantiate(g, args), maker: m}
	if d.Component == nil {
		r.failed[req.need.Type] = true
		return nil
	}
	if r.names[d.Name] { // type arguments from two packages of one name
		d.Name = g.Name + suffix
	}
	for _, host := range r.hostsFor(req, g.Package) {
		if code, ok := collect.InstanceCode(g, args, r.Env.Site(host)); ok && r.acyclic(host, code.Imports()) {
			d.Host, d.Instance = host, code
			break
		}
	}
	r.made[g.Pos.String()+suffix] = d
	return r.keep(d, req)
}

func (r *resolver) auto(t *types.Named, req request) *Derived {
	obj := t.Obj()
	if obj.Pkg() == nil || collect.DeclaresComponent(r.Env.Marks(obj)) {
		return nil
	}
	ctor := r.world.Function(obj.Pkg(), collect.ConstructorNames(obj.Name())[0])
	if ctor == nil || collect.DeclaresComponent(r.Env.Marks(ctor)) {
		return nil
	}
	sig := ctor.Signature()
	if sig.TypeParams().Len() > 0 || sig.Results().Len() == 0 {
		return nil
	}
	if result := sig.Results().At(0).Type(); typeset.Key(result) != req.need.Type {
		r.refusals[req.need.Type] = []string{fmt.Sprintf("auto cannot use %s, which returns %s", typeset.Qualify(ctor), typeset.Text(result))}
		return nil
	}
	var diagnostics []model.Diagnostic
	for _, host := range r.hostsFor(req, obj.Pkg().Path()) {
		var c *collect.Component
		if c, diagnostics = r.Derive(obj, ctor, r.Env.Site(host)); c != nil && !c.Broken && r.acyclic(host, importsOf(c)) {
			r.Report.Add(diagnostics...)
			return r.keep(&Derived{Component: c, Host: host}, req)
		}
	}
	if r.Report.Add(diagnostics...); len(diagnostics) == 0 {
		r.homeless(req)
	}
	r.failed[req.need.Type] = true
	return nil
}

// importsOf lists the packages that the table entry of c names.
func importsOf(c *collect.Component) []string {
	code := c.Func.Name + c.Type.Code
	for _, n := range c.Needs {
		code += n.Type.Code
	}
	return code.Imports()
}

// hostsFor lists the packages that might name what req asks for, best first.
func (r *resolver) hostsFor(req request, source string) []string {
	hosts := []string{r.root.Home, req.host}
	for _, t := range typeset.Mentions(r.Types.Type(req.need.Type)) {
		if pkg := t.Obj().Pkg(); pkg != nil {
			hosts = append(hosts, pkg.Path())
		}
	}
	return slices.DeleteFunc(append(hosts, source), func(path string) bool { return !r.hosts[path] })
}

func (r *resolver) acyclic(host string, imports []string) bool {
	return !slices.ContainsFunc(imports, func(path string) bool { return path != host && r.world.Imports(path, host) })
}

func (r *resolver) homeless(req request) {
	r.Report.At(req.pos, "no package that fitscan may write to can name all that it takes to build %s", r.Types.Describe(req.need.Type)).
		Hint("export the types involved, or write a //fit:component function that returns it")
}

// keep adds d to the root.
func (r *resolver) keep(d *Derived, req request) *Derived {
	if d.Host == "" {
		r.homeless(req)
	}
	d.defaults, r.names[d.Name] = r.root.Defaults, true
	r.derived, d.chain = append(r.derived, d), append(slices.Clip(req.chain), d)
	return d
}

// makerAt returns the maker that is declared at pos, or nil if req shows that it
// would never stop asking for larger types.
func (r *resolver) makerAt(name string, pos model.Position, req request) *maker {
	m := r.makers[pos]
	if m == nil {
		m = &maker{}
		r.makers[pos] = m
	}
	growth, size := 0, 0
	for _, d := range req.chain {
		if d.maker == m && len(d.Type.Key) > size {
			growth, size = growth+1, len(d.Type.Key)
		}
	}
	if !m.runaway && (growth > mostGrowth || len(req.need.Type) > longestKey) {
		m.runaway = true
		e := r.Report.At(pos, "instantiation of %s does not end: each instance needs one for a larger type", name)
		for i := 1; i < min(len(req.chain), 4); i++ {
			e.Note(req.chain[i-1].Pos, "%s needs %s", req.chain[i-1].Name, req.chain[i].Name)
		}
		e.Note(pos, "and so on").Hint("declare a component for one of these types, or drop the dependency that grows")
	}
	if m.runaway {
		r.failed[req.need.Type] = true
		return nil
	}
	return m
}
