package plan

import (
	"errors"
	"slices"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/wiring"
)

const staleHint = "if the source has changed, the generated files are stale: run fitscan"

// A mistake is something wrong in a plan.
type mistake struct {
	node *Node // nil if no one component is to blame
	err  error
}

// matters reports whether m keeps the plan from serving.
func (m mistake) matters() bool { return m.node == nil || m.node.Data.Roles&Unwanted == 0 }

// report records a mistake, and that n, which may be nil, cannot be built.
func (p *Plan) report(n *Node, err error) {
	p.mistakes = append(p.mistakes, mistake{n, err})
	if n != nil {
		p.findingsOf(n).Fault = fault.Join(n.Data.Fault, err)
	}
}

func (p *Plan) reportProblem(problem *Problem) {
	hints := p.Views[problem.Node.Space.Index].absenceHints(problem)
	if len(hints) == 0 && p.suggestsStale(problem) {
		hints = []string{staleHint}
	}
	err := problemError(problem, hints...)
	p.report(problem.Node, err)
	if problem.Kind == wiring.Cycle {
		for _, n := range problem.Others {
			p.findingsOf(n).Fault = err
		}
	}
}

// suggestsStale reports whether fitscan would have found the problem: an
// interface has lost its implementer, and the program has changed nothing.
func (p *Plan) suggestsStale(problem *Problem) bool {
	if problem.Kind != wiring.NotFound || problem.Want.Name != "" || p.Parent != nil || len(p.Inputs.edits) > 0 {
		return false
	}
	shape, _ := p.Shape(problem.Want.Type)
	return shape == wiring.Interface
}

// Check returns the mistakes that keep the plan from serving.
func (p *Plan) Check() error {
	var errs []error
	for _, m := range p.mistakes {
		if m.matters() {
			errs = append(errs, m.err)
		}
	}
	return fault.Join(errs...)
}

// Hopeless reports whether p has a mistake that no registration can mend.
func (p *Plan) Hopeless() bool {
	return slices.ContainsFunc(p.mistakes, func(m mistake) bool {
		return m.matters() && !errors.Is(m.err, fault.ErrNotFound) && !errors.Is(m.err, fault.ErrAmbiguous)
	})
}

// Explain turns the failure of a lookup in v into an error. Its hints name the
// inactive components that would have matched, followed by the given ones. It
// starts with the position of the code that has called the container, unless the
// fault is in the marks of an ancestor's component, whose position it then gives.
func (v *View) Explain(problem *Problem, hints ...string) error {
	if problem.Hidden() {
		return problemError(problem, append(v.absenceHints(problem), hints...)...)
	}
	return fault.AtCaller(problemError(problem, v.lookupHints(problem, hints)...))
}

// lookupHints puts the inactive components before the given hints. If there is neither,
// it gives the advice to run fitscan.
func (v *View) lookupHints(problem *Problem, hints []string) []string {
	switch hints = append(v.absenceHints(problem), hints...); {
	case len(hints) > 0 || problem.Kind != wiring.NotFound:
		return hints
	case len(problem.Hints()) > 0:
		return []string{staleHint}
	}
	return []string{"mark what provides it //fit:component, unless you have, and run fitscan"}
}

func problemError(p *Problem, hints ...string) error {
	var kind error
	switch p.Kind {
	case wiring.NotFound, wiring.Mismatch:
		kind = fault.ErrNotFound
	case wiring.Ambiguous, wiring.Duplicate:
		kind = fault.ErrAmbiguous
	case wiring.Cycle:
		kind = fault.ErrCycle
	}
	return fault.New(kind, "%s", p.Text(hints...))
}

// Failure says that n's code failed to do what verb says, or is nil if cause is.
func Failure(n *Node, verb string, cause error) error {
	if cause == nil {
		return nil
	}
	if verb == "create" && n.Flags&wiring.Invoked != 0 { // which creates nothing
		verb = "run"
	}
	e := &fault.Phase{Component: FullName(n), Pos: n.Position(), Verb: verb, Cause: cause}
	if n.Data.findings != nil {
		e.Secrets = n.Data.Plan.Secrets
	}
	return e
}

// FullName names n within the whole tree of containers.
func FullName(n *Node) string {
	if n.Space.Path == "" {
		return n.Name
	}
	return n.Space.Path + "/" + n.Name
}
