package project

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/model"
)

// mergePackage gathers what the passes found in one package. A declaration has a
// version for each set of constraints that its parts were found under; each
// version is given the constraint that makes it the only one in a build.
func mergePackage(out *model.Package, passes []*pass) {
	type declared struct {
		pos  model.Position
		name string // one embedded field can bring several components
	}
	versions := map[declared][]*collect.Component{}
	for i, p := range passes {
		found := p.collected[out.Path]
		for _, c := range found.Components {
			same := func(o *collect.Component) bool { return slices.Equal(o.Constraints, c.Constraints) }
			if key := (declared{c.Pos, c.Name}); (i == 0 || !c.Broken) && !slices.ContainsFunc(versions[key], same) {
				versions[key] = append(versions[key], c)
			}
		}
		for _, s := range found.Services {
			if !slices.ContainsFunc(out.Services, func(o *model.Service) bool { return o.Pos == s.Pos }) {
				out.Services = append(out.Services, s)
			}
		}
	}
	for _, all := range versions {
		for _, c := range all {
			terms := slices.Clone(c.Constraints)
			for _, fuller := range all {
				if fuller != c && resolve.Subset(c.Constraints, fuller.Constraints) {
					more := slices.DeleteFunc(slices.Clone(fuller.Constraints), func(x string) bool { return slices.Contains(c.Constraints, x) })
					terms = append(terms, negate(conjunction(more)))
				}
			}
			c.Constraint = conjunction(terms)
			out.Components = append(out.Components, c.Component)
		}
	}
	slices.SortFunc(out.Components, func(a, b *model.Component) int {
		return cmp.Or(report.Compare(a.Pos, b.Pos), strings.Compare(a.Name, b.Name), strings.Compare(a.Constraint, b.Constraint))
	})
	slices.SortFunc(out.Services, func(a, b *model.Service) int { return report.Compare(a.Pos, b.Pos) })
}

// mergeDerived gathers what the passes derived for r, each under the constraint
// that any of those who ask for it is built.
func mergeDerived(r *root, passes []*pass) []*resolve.Derived {
	merged := map[string]*resolve.Derived{}
	for _, p := range passes {
		for _, d := range p.derived[r] {
			if d.Broken || d.Host == "" {
				continue
			}
			key := strings.Join(append([]string{d.Name, d.Type.Key, d.Host}, slices.Sorted(slices.Values(d.Constraints))...), " ")
			if first := merged[key]; first != nil {
				first.Builds = append(first.Builds, d.Builds...)
			} else {
				merged[key] = d
			}
		}
	}
	for _, d := range merged {
		var terms []string
		for _, build := range d.Builds {
			if !slices.ContainsFunc(d.Builds, func(o []string) bool { return len(o) < len(build) && resolve.Subset(o, build) }) {
				terms = append(terms, conjunction(build))
			}
		}
		if !slices.Contains(terms, "") {
			d.Constraint = join(terms, " || ")
		}
	}
	return sorted(merged)
}
