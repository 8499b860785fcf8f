package resolve

import (
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// A Lookup is a request in a function body. Resolve fills in its outcome.
type Lookup struct {
	Need model.Need
	// Link holds the answer of the first container that has one.
	Link model.Link
	// Failure is nil if any container of the root can answer.
	Failure *Failure
}

// A Failure says why the root container cannot answer a [Lookup].
type Failure struct {
	Message string
	Hints   []string
}

// lookUp answers the root's lookups. It is not known which container a lookup is
// made in, so each is tried.
func (r *resolver) lookUp(g *graph) {
	for _, lookup := range r.root.Lookups {
		want := needOf(lookup.Need)
		var first *problem
		for _, s := range g.Spaces {
			l, p := s.Match(&want, nil)
			if p == nil {
				lookup.Link.Reason, _ = r.reason(&node{Space: s}, &want, l)
				lookup.Link.Targets, first = targets(nil, l), nil
				break
			}
			if first == nil {
				first = p
			}
		}
		if first != nil {
			lookup.Failure = &Failure{Message: first.Message(), Hints: first.Hints()}
			if first.Kind == wiring.Mismatch {
				lookup.Failure.Hints = []string{mismatchHint}
			} else if first.Kind == wiring.NotFound && want.Name == "" && len(lookup.Failure.Hints) == 0 {
				lookup.Failure.Hints = r.world.Suggest(r.root.Path, r.Types.Type(first.Want.Type))
			}
		}
	}
}

// targets appends the index of each node that l reaches.
func targets(ids []int, l link) []int {
	if l.Node != nil {
		return append(ids, int(l.Node.Subject().ID))
	}
	if l.Group != nil {
		for _, item := range l.Group.Items {
			ids = targets(ids, item)
		}
	}
	return ids
}
