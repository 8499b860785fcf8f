package plan

import (
	"fmt"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/wiring"
)

// link makes n, which is meant for s, an alias of the nearest ancestor's component
// called target. If there is none to be had, it records the mistake and returns false.
func (pl *placer) link(s *Space, n *Node, target string) bool {
	found, err := linkTarget(s.Parent, target)
	if err != nil {
		pl.plan.report(nil, fmt.Errorf("cannot link %q into %s: %w", n.Name, s.Path, err))
		return false
	}
	wiring.Alias(n, found)
	n.Data.findings = &pl.plan.noFindings
	return true
}

func linkTarget(from *Space, name string) (*Node, error) {
	var known []string
	var hint string
	for s := from; s != nil; s = s.Parent {
		for _, n := range s.Named(name) {
			if n.Flags&(wiring.Private|wiring.Local) != 0 {
				return nil, fault.New(fault.ErrNotFound, "%s is private to its container, or local to its package", n)
			}
			return n, nil
		}
		for _, n := range s.Nodes {
			known = append(append(known, n.Name), n.Aliases()...)
		}
		for _, a := range s.Types.(*Plan).Views[s.Index].absent {
			if a.wouldMeet(&Need{Name: name}) {
				hint = "\n    hint: " + a.name + " " + a.why
			}
		}
	}
	if near := wiring.Nearest(name, known); hint == "" && near != "" {
		hint = fmt.Sprintf("\n    hint: did you mean %q?", near)
	}
	return nil, fault.New(fault.ErrNotFound, "no ancestor has a component called %q%s", name, hint)
}
