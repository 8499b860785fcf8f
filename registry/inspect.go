package registry

import (
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// A Snapshot is a container at one moment. It holds no instance and no secret.
type Snapshot struct {
	Path  string
	State lifecycle.State
	// Components lists the active components, dependencies first.
	Components []Status
	// Unsupplied lists the external singletons that have been given no value.
	Unsupplied []stereotype.Metadata
	// CriticalPath names the chain of singletons that took longest to build,
	// dependencies first. It is empty if none took measurable time.
	CriticalPath []string
	// Config lists the effective configuration of the components.
	Config []ConfigValue
	// Scopes lists the open scopes, oldest first.
	Scopes   []OpenScope
	Children []Snapshot
}

// An OpenScope is a scope in a [Snapshot]. One that is far older than any request has
// probably been left open by mistake.
type OpenScope struct {
	Age time.Duration
	// Instances names the components of which it has an instance.
	Instances []string
	// HoldsBack names, for each instance that a refresh has replaced and that cannot be
	// destroyed while the scope is open, its component.
	HoldsBack []string
}

// A Status is a component in a [Snapshot].
type Status struct {
	stereotype.Metadata
	// Package is the import path of the package that declares it, if one does.
	Package string
	// Built reports whether it is a singleton that has its instance.
	Built bool
	// Began and Took time the instance from its constructor to its last
	// initialize hook. They are zero for one that cannot block.
	Began time.Time
	Took  time.Duration
	// Edges is Dependencies with the containers that they are in.
	Edges []Edge
}

// An Edge leads to a dependency.
type Edge struct {
	Container, Name string
	// Deferred says that it is held through a [Provider].
	Deferred bool
}

// A ConfigValue is a configured value and where it came from: a file and line,
// a variable, a flag or a default. The Value of a secret is masked.
type ConfigValue struct {
	Component, Key, Value, Origin string
}

// Snapshot describes c and its descendants as they are now. Package fithttp
// draws one.
func (c *Container) Snapshot() (Snapshot, error) {
	v, epoch, err := c.view()
	if err != nil {
		return Snapshot{}, err
	}
	return v.snapshot(epoch), nil
}

func (v *view) snapshot(epoch uint64) Snapshot {
	s := Snapshot{Path: v.Space.Path, State: v.container.realm.stage.current(), Unsupplied: v.Unsupplied()}
	took := map[*node]time.Duration{}
	for _, n := range v.Plan.Graph.Order {
		i := slotOf(n).at(epoch)
		if i != nil && i.extra != nil {
			took[n] = i.extra.took
		}
		if n.Space != v.Space {
			continue
		}
		status := Status{Metadata: plan.Metadata(n), Package: n.Package, Built: i != nil, Took: took[n]}
		if i != nil && i.extra != nil {
			status.Began = i.extra.began
		}
		for _, e := range n.Edges {
			status.Edges = append(status.Edges, Edge{e.To.Space.Path, e.To.Name, e.Kind&wiring.ByProvider != 0})
		}
		s.Components = append(s.Components, status)
		for _, bound := range n.Data.Settings {
			for _, e := range bound.Entries() {
				s.Config = append(s.Config, ConfigValue{n.Name, e.Key, e.Value, e.Origin})
			}
		}
	}
	s.CriticalPath, s.Scopes = v.criticalPath(took), v.container.openScopes()
	for _, child := range v.children() {
		s.Children = append(s.Children, child.snapshot(epoch))
	}
	return s
}

func (v *view) criticalPath(took map[*node]time.Duration) []string {
	total, via := map[*node]time.Duration{}, map[*node]*node{}
	var last *node
	for _, n := range v.Plan.Graph.Order {
		for _, e := range n.Edges {
			if e.Strong() && total[e.To] > total[via[n]] {
				via[n] = e.To
			}
		}
		if total[n] = took[n] + total[via[n]]; n.Space == v.Space && total[n] > total[last] {
			last = n
		}
	}
	var path []string
	for n := last; n != nil; n = via[n] {
		if n.Space == v.Space {
			path = append(path, n.Name)
		}
	}
	slices.Reverse(path)
	return path
}

// Metadata describes the component with the given name or alias, as [Named]
// would find it, without building it.
func (c *Container) Metadata(name string) (stereotype.Metadata, error) {
	v, _, err := c.view()
	if err != nil {
		return stereotype.Metadata{}, err
	}
	if name == "" {
		return stereotype.Metadata{}, fault.New(ErrNotFound, "the name is empty")
	}
	l, problem := v.Space.Match(&need{Name: name}, nil)
	if problem != nil {
		return stereotype.Metadata{}, v.Explain(problem)
	}
	return plan.Metadata(l.Node), nil
}
