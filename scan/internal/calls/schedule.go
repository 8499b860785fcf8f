package calls

import (
	"slices"

	"github.com/fitscan/fit/scan/model"
)

// A schedule groups the steps into tasks, in an order in which they could also run
// one after the other.
type schedule struct {
	tasks []*model.Task
	units []*unit // those that have a task
}

// A unit is what becomes ready as a whole: an instance, or the members of a cycle.
type unit struct {
	// last is its latest task, or nil, and index that task's place in the schedule.
	last  *model.Task
	index int
	// after lists the tasks that its next task must wait for.
	after []int
	// begun is set once one of its steps calls a function.
	begun bool
}

// waitFor makes u's next task wait until other, which may be nil, is ready.
func (u *unit) waitFor(other *unit) {
	if other != nil && other != u && other.last != nil && !slices.Contains(u.after, other.index) {
		u.after = append(u.after, other.index)
	}
}

func (u *unit) waitForAll(others []*unit) {
	for _, other := range others {
		u.waitFor(other)
	}
}

// emit adds a step of in, which calls f unless that is nil. A step that takes a
// context gets a task apart from those that take none, which must not overlap.
func (p *planner) emit(in *instance, step *model.Step, f *model.Func) {
	if slices.Contains(step.Results, model.Err) && !step.Deferred {
		p.require(in, model.Err, "can fail", "")
	}
	p.read(step.Value)
	p.read(step.Field)
	u := in.unit
	if u.last == nil {
		p.units = append(p.units, u)
	}
	if u.last == nil || u.index != len(p.tasks)-1 || len(u.after) > 0 || f != nil && u.last.Concurrent != takesContext(f) {
		if u.last != nil {
			u.after = append(u.after, u.index)
		}
		u.last = &model.Task{After: u.after, Concurrent: takesContext(f), Resumes: u.begun}
		if in.value != nil {
			u.last.Of = in.value.Var
		}
		u.index, u.after, p.tasks = len(p.tasks), nil, append(p.tasks, u.last)
	}
	u.last.Steps, u.begun = append(u.last.Steps, step), u.begun || f != nil
}

// read notes that the variables in e, which may be nil, are used.
func (p *planner) read(e *model.Expr) {
	if e == nil {
		return
	}
	if e.Var != nil {
		e.Var.Read = true
	}
	p.read(e.Operand)
	for _, arg := range e.Args {
		p.read(arg.Value)
	}
}
