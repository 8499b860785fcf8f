package migrate

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
)

// A root is a package with injectors, which share its registry.
type root struct {
	pkg       *source.Package
	injectors []*wire.Injector
	// parts lists the nodes of all the injectors, dependencies first.
	parts  []*part
	partOf map[*wire.Node]*part
	// scanned lists the packages with marked constructors that it uses.
	scanned []*source.Package
	// bystanders are the constructors in those packages that only other roots use.
	bystanders []*part
	// declared holds the names at the top of the package, old and new, and taken
	// also those of its imports.
	declared, taken map[string]bool
}

// A form is how a node is declared to fit.
type form int

const (
	written  form = iota // a new factory, variable or external in the root
	marked               // directives on the user's own constructor
	implicit             // a binding that fit finds by itself
	lookup               // the injector's context, which goes in with the lookup
)

// A part is a node of wire's graph on its way to being a component.
type part struct {
	*wire.Node
	needs []*part
	form  form
	// boxed hides the value in a struct, since fit would treat its type specially.
	boxed bool
	// stopped says that an injector that builds it also stops its container.
	stopped bool
	// opaque is set for a binding to a type that the root cannot name, which
	// asks for the component by name and as the interface.
	opaque bool
	// ident is its name in Go, and box that of its struct.
	ident, box string
}

// target returns the part that satisfies a need for p.
func (p *part) target() *part {
	for p.form == implicit {
		p = p.needs[0]
	}
	return p
}

// isComponent reports whether fit sees p, under the type that wire gave it.
func (p *part) isComponent() bool { return (p.form == written || p.form == marked) && !p.boxed }

// spared reports whether fit must be told not to close p, as wire would not.
func (p *part) spared() bool {
	if !p.stopped || p.Cleanup || p.boxed || p.Kind == wire.Value || p.Kind == wire.Argument {
		return false
	}
	return types.IsInterface(p.Out) || method(p.Out, "Close") != nil
}

// collect makes the parts. special says which types must be boxed.
func (r *root) collect(special func(types.Type) bool) {
	r.partOf = map[*wire.Node]*part{}
	for _, in := range r.injectors {
		for _, n := range in.Nodes {
			p := r.partOf[n]
			if p == nil {
				p = &part{Node: n, boxed: special(n.Out)}
				for _, need := range n.Needs {
					p.needs = append(p.needs, r.partOf[need])
				}
				p.boxed = p.boxed || n.Kind == wire.Binding && p.needs[0].boxed
				r.partOf[n], r.parts = p, append(r.parts, p)
			}
			p.stopped = p.stopped || in.Cleanup
		}
	}
	for _, p := range r.parts {
		isResult := slices.ContainsFunc(r.injectors, func(in *wire.Injector) bool { return in.Result == p.Node })
		if p.Kind == wire.Argument && scan.IsContext(p.Out) && !isResult {
			p.form, p.boxed = lookup, false
		}
	}
}

// candidates returns the components among which fit would choose for t.
func (r *root) candidates(t types.Type) []*part {
	var exact, implementers []*part
	iface, isInterface := t.Underlying().(*types.Interface)
	for _, list := range [][]*part{r.parts, r.bystanders} {
		for _, p := range list {
			switch {
			case p.boxed && isInterface && iface.Empty():
				implementers = append(implementers, p)
			case !p.isComponent():
			case types.Identical(p.Out, t):
				exact = append(exact, p)
			case isInterface && len(exact) == 0 && types.Implements(p.Out, iface):
				implementers = append(implementers, p)
			}
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return implementers
}

// needsName reports whether a request for p's type would not find just p.
func (r *root) needsName(p *part) bool { return p.isComponent() && len(r.candidates(p.Out)) > 1 }

// bind leaves each binding to fit, unless fit would have a choice to make.
func (r *root) bind() {
	for _, p := range r.parts {
		if p.Kind == wire.Binding && !p.boxed && p.needs[0].form != lookup {
			p.form = implicit
		}
	}
	for changed := true; changed; {
		changed = false
		for _, p := range r.parts {
			if p.form == implicit && !slices.Equal(r.candidates(p.Out), []*part{p.target()}) {
				p.form, changed = written, true
			}
		}
	}
}
