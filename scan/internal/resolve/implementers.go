package resolve

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// nearImplementers returns hints about the components that almost implement the
// interface that p asks for: those whose methods have drifted from it, fewest
// differences first, and those that lack one method.
func (r *resolver) nearImplementers(p *problem) (drifted, lacking []string) {
	const most = 3
	if !types.IsInterface(r.Types.Type(p.Want.Type)) {
		return nil, nil
	}
	wanted := r.Types.Methods(p.Want.Type)
	byDifferences := make([][]string, len(wanted)+1)
	for s := p.Node.Space; s != nil; s = s.Parent {
		for _, n := range s.Nodes {
			missing := r.Types.Missing(n.Type, p.Want.Type)
			if len(missing) == 0 || n == p.Node {
				continue
			}
			var differences []string
			for _, m := range missing {
				if have, ok := counterpart(m, r.Types.Methods(n.Type), wanted); ok {
					differences = append(differences, spellMethod(have)+" instead of "+spellMethod(m))
				}
			}
			if count := len(differences); count == len(missing) {
				byDifferences[count] = append(byDifferences[count], fmt.Sprintf("%s would fit, but has %s", n, strings.Join(differences, ", and ")))
			} else if len(missing) == 1 && len(wanted) > 1 {
				lacking = append(lacking, fmt.Sprintf("%s would fit, but lacks the method %s", n, spellMethod(missing[0])))
			}
		}
	}
	drifted = slices.Concat(byDifferences...)
	drifted = drifted[:min(len(drifted), most)]
	return drifted, lacking[:min(len(lacking), most-len(drifted))]
}

// counterpart finds the method that is meant to be m: one of that name, or else
// one with its signature and a similar name, which is not among wanted itself.
func counterpart(m typeset.Method, methods, wanted []typeset.Method) (typeset.Method, bool) {
	i := slices.IndexFunc(methods, func(o typeset.Method) bool { return strings.EqualFold(o.Name(), m.Name()) })
	if i < 0 {
		i = slices.IndexFunc(methods, func(o typeset.Method) bool {
			similar := wiring.Nearest(m.Name(), []string{o.Name()}) != "" || strings.HasPrefix(o.Name(), m.Name()) || strings.HasPrefix(m.Name(), o.Name())
			return similar && typeset.Key(o.Signature()) == typeset.Key(m.Signature()) &&
				!slices.ContainsFunc(wanted, func(w typeset.Method) bool { return w.Key == o.Key })
		})
	}
	if i < 0 {
		return typeset.Method{}, false
	}
	return methods[i], true
}

func spellMethod(m typeset.Method) string {
	return m.Name() + strings.TrimPrefix(typeset.Text(m.Signature()), "func")
}
