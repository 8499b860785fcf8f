package inspect

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// find returns the nodes that a query means. The first of these to give any
// counts: a name or alias; a type that nodes have or ask for; the same without
// the package.
func (g *Graph) find(query string) ([]int, error) {
	exact := func(text string) bool { return tidy(text) == tidy(query) }
	loose := func(text string) bool {
		return strings.EqualFold(qualifier.ReplaceAllString(tidy(text), ""), tidy(query))
	}
	found := g.named(func(name string) bool { return name == query })
	var unmet []request
	if len(found) == 0 {
		found, unmet = g.typed(exact)
	}
	if len(found)+len(unmet) == 0 {
		found, unmet = g.typed(loose)
		found = append(found, g.named(loose)...)
	}
	if len(found) > 0 {
		slices.Sort(found)
		return slices.Compact(found), nil
	}
	if len(unmet) > 0 {
		text := "nothing is chosen for " + query
		for _, r := range unmet {
			text += fmt.Sprintf("\n    asked for by %s, as %s (%s)", g.name(r.from), r, r.Pos)
		}
		return nil, errors.New(text)
	}
	var known []string
	for i, n := range g.nodes {
		known = append(append(known, n.Name, tidy(n.Component.Type.Text)), n.Component.Aliases...)
		for _, r := range g.requests(i) {
			if r.Type.Text != "" {
				known = append(known, tidy(r.Type.Text))
			}
		}
	}
	if near := wiring.Nearest(query, known); near != "" {
		return nil, fmt.Errorf("no component has or asks for the name or type %q; did you mean %s?", query, near)
	}
	return nil, fmt.Errorf("no component has or asks for the name or type %q; `fitscan list` shows them all", query)
}

var (
	qualifier = regexp.MustCompile(`[\pL\pN_./~-]+\.`)
	// wrapper matches a type that the container puts together around another.
	wrapper = regexp.MustCompile(`^(?:\[\]|map\[string\])(.+)$|^(?:github\.com/fitscan/fit/)?registry\.(?:Provider|Ref)\[(.+)\]$`)
)

// tidy drops what people leave out when they name a type.
func tidy(text string) string { return strings.TrimPrefix(strings.ReplaceAll(text, " ", ""), "*") }

func (g *Graph) named(matches func(string) bool) []int {
	var found []int
	for i, n := range g.nodes {
		if matches(n.Name) || matches(g.name(i)) || slices.ContainsFunc(n.Component.Aliases, matches) {
			found = append(found, i)
		}
	}
	return found
}

// typed returns the nodes that have a type or fit the requests for it, and the
// requests for it that got nothing.
func (g *Graph) typed(matches func(string) bool) (found []int, unmet []request) {
	for i, n := range g.nodes {
		if t := n.Component.Type; matches(t.Text) || matches(t.Key) {
			found = append(found, i)
		}
		for _, r := range g.requests(i) {
			if !wraps(r.Type, matches) {
				continue
			}
			if found = append(found, r.Targets...); len(r.Targets) == 0 {
				unmet = append(unmet, r)
			}
		}
	}
	return found, unmet
}

// wraps reports whether t matches, or is a collection, Provider or Ref of what does.
func wraps(t model.Type, matches func(string) bool) bool {
	for _, text := range []string{t.Text, t.Key} {
		for text != "" {
			if matches(text) {
				return true
			}
			inner := wrapper.FindStringSubmatch(text)
			if text = ""; inner != nil {
				text = inner[1] + inner[2]
			}
		}
	}
	return false
}
