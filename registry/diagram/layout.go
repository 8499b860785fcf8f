package diagram

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
)

// This file holds what DOT and Mermaid have in common.

// A box is a container or a package, and what is drawn inside it.
type box struct {
	label     string // a box without one has no frame
	container bool
	nodes     []int
	boxes     []box
}

// boxes groups the nodes by container, and then by package.
func (g Graph) boxes() []box {
	members := map[string]map[string][]int{}
	for path := range g.States {
		members[path] = map[string][]int{}
	}
	for i, n := range g.Nodes {
		if members[n.Container] == nil {
			members[n.Container] = map[string][]int{}
		}
		members[n.Container][n.Package] = append(members[n.Container][n.Package], i)
	}
	var containers []box
	for _, path := range slices.Sorted(maps.Keys(members)) {
		c := box{container: true}
		if state := g.States[path]; state != "" {
			c.label = fmt.Sprintf("container %s: %s", cmp.Or(path, "(root)"), state)
		} else if path != "" {
			c.label = "container " + path
		}
		for _, pkg := range slices.Sorted(maps.Keys(members[path])) {
			c.boxes = append(c.boxes, box{label: pkg, nodes: members[path][pkg]})
		}
		containers = append(containers, c)
	}
	return containers
}

// caption returns the lines that stand for n.
func (n Node) caption() string {
	lines := []string{n.Name}
	if len(n.Traits) > 0 {
		lines = append(lines, strings.Join(n.Traits, ", "))
	}
	if n.Took > 0 {
		lines = append(lines, fmt.Sprintf("%s at +%v in %v", n.State, rounded(n.Began), rounded(n.Took)))
	} else if n.State != "" {
		lines = append(lines, n.State)
	}
	return strings.Join(lines, "\n")
}

// rounded keeps three significant digits of d.
func rounded(d time.Duration) time.Duration {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit)
}

// An arrow is all the edges from one node to another.
type arrow struct {
	from, to           int
	deferred, critical bool
}

func (g Graph) arrows() []arrow {
	var arrows []arrow
	for from, n := range g.Nodes {
		at := map[int]int{}
		for _, e := range n.Needs {
			if _, ok := at[e.To]; !ok {
				at[e.To], arrows = len(arrows), append(arrows, arrow{from: from, to: e.To, deferred: true})
			}
			a := &arrows[at[e.To]]
			a.deferred, a.critical = a.deferred && e.Deferred, a.critical || e.Critical
		}
	}
	return arrows
}

// printable replaces what no drawing can show, which includes invalid UTF-8.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || unicode.IsPrint(r):
			return r
		case unicode.IsSpace(r):
			return ' '
		}
		return unicode.ReplacementChar
	}, text)
}
