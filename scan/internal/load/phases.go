package load

import (
	"slices"
	"time"
)

// A Phase is the time spent on one kind of work.
type Phase struct {
	Name string
	Time time.Duration
}

// Time starts a phase and returns the function that ends it:
//
//	defer disk.Time("resolve")()
//
// Phases nest, and the time of an inner one does not count for the outer.
func (d *Disk) Time(name string) (end func()) {
	d.mu.Lock()
	d.charge()
	i := slices.IndexFunc(d.phases, func(p Phase) bool { return p.Name == name })
	if i < 0 {
		i = len(d.phases)
		d.phases = append(d.phases, Phase{Name: name})
	}
	d.running = append(d.running, i)
	d.mu.Unlock()
	if d.Progress != nil {
		d.Progress(name)
	}
	return func() {
		d.mu.Lock()
		d.charge()
		d.running = d.running[:len(d.running)-1]
		outer := ""
		if n := len(d.running); n > 0 {
			outer = d.phases[d.running[n-1]].Name
		}
		d.mu.Unlock()
		if d.Progress != nil && outer != "" {
			d.Progress(outer)
		}
	}
}

// charge gives the time since the last change to the innermost phase.
func (d *Disk) charge() {
	now := time.Now()
	if n := len(d.running); n > 0 {
		d.phases[d.running[n-1]].Time += now.Sub(d.since)
	}
	d.since = now
}

// Phases returns the total time of each phase, in order of first use.
func (d *Disk) Phases() []Phase {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.phases)
}
