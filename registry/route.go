package registry

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A router is the [route.Router] of a container.
type router struct{ *realm }

func (r router) Acquire(ctx context.Context, want *route.Want) (*route.Lease, error) {
	for {
		l, n, err := r.lease(want)
		if err != nil {
			return nil, err
		}
		if err = r.fill(ctx, l, n); err == nil {
			return &l.Lease, nil
		}
		if err != errMoved {
			return nil, err
		}
	}
}

// lease chooses an implementer and holds on to it, in one step.
func (r router) lease(want *route.Want) (*lease, *node, error) {
	t := r.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	if r.stage.current() == lifecycle.Stopped || want.Inbound && r.stage.stopping() {
		return nil, nil, ErrStopped
	}
	n, err := r.chooseLocked(want)
	if err != nil {
		return nil, nil, err
	}
	l := &lease{from: r.realm, to: realmOf(n)}
	if want.Inbound {
		l.from = nil
	}
	l.Enter()
	for _, above := range r.lineage() {
		if above.stage.current() != lifecycle.Serving { // its components still come or go
			l.Expire()
		}
	}
	t.addLeaseLocked(l)
	return l, n, nil
}

// fill gives l the instance of n, or else ends l.
func (r router) fill(ctx context.Context, l *lease, n *node) error {
	defer func() {
		if l.Value == nil {
			l.Expire()
			l.Leave()
		}
	}()
	b := &builder{tree: r.tree, ctx: ctx, frame: frame{epoch: l.pin.epoch}}
	i, err := b.singleton(n)
	if err != nil {
		return err
	}
	if i.value == nil {
		return fault.New(ErrNotFound, "%s is nil", n)
	}
	l.Value = i.value
	return nil
}

// reachableLocked lists the components that a call from r can get to: those of the
// realms that are up, and of r and its ancestors in any state.
func (r router) reachableLocked(inbound bool) (nodes []*node) {
	for _, top := range r.lineage() {
		if inbound && top != r.realm || !inbound && top.listedLocked() {
			continue
		}
		for _, member := range top.descendLocked((*realm).listedLocked) {
			if p := member.plan(); p != nil {
				nodes = append(nodes, p.Graph.Nodes...)
			}
		}
	}
	return nodes
}

// candidatesLocked lists the implementers, and says why others were passed over.
func (r router) candidatesLocked(want *route.Want) (found []*node, hints []string) {
	for _, n := range r.reachableLocked(want.Inbound) {
		named := want.Use == "" || slices.Contains(n.Space.Named(want.Use), n) || want.Use == realmOf(n).name
		if standIn, ok := plan.More(n).Service.(route.StandIn); ok {
			// One with no name of its own leads to the host, which knows the names.
			if standIn.Serves(want) && (named || n.Flags&wiring.Named == 0) {
				found = append(found, n)
			}
			continue
		}
		if want.Type == nil || n.Flags&wiring.Proxy != 0 || !n.Flags.IsComponent() || !typekey.Fits(n.Type, want.Type) || n.Data.Plan.IsReplaced(n) {
			continue
		}
		why := ""
		switch {
		case !named:
			why = "has another name"
		case n.Flags&wiring.Private != 0 && (want.Inbound || realmOf(n) != r.realm):
			why = "is private"
		case !n.Flags.Shared():
			why = "is not a singleton"
		case want.Use == "" && len(n.Tags()) > 0:
			why = "has a tag, and must be chosen by name"
		case slices.ContainsFunc(n.Edges, func(e edge) bool { return e.To.Flags&wiring.Proxy != 0 && e.To.Type == want.Type }):
			why = "takes the service itself, and so counts as a caller"
		default:
			found = append(found, n)
			continue
		}
		hints = append(hints, "\n    hint: "+plan.FullName(n)+" "+why)
	}
	return found, hints
}

// chooseLocked picks the one implementer.
func (r router) chooseLocked(want *route.Want) (*node, error) {
	found, hints := r.candidatesLocked(want)
	for _, wins := range []func(*node) bool{
		func(n *node) bool { return plan.Fakes(n, want.Type) },
		func(n *node) bool { return r.parent != nil && realmOf(n) == r.realm },
		func(n *node) bool { return want.Use != "" && slices.Contains(n.Space.Named(want.Use), n) },
		func(n *node) bool { return n.Flags&wiring.Default == 0 },
		func(n *node) bool { return n.Flags&wiring.Preferred != 0 },
	} {
		if slices.ContainsFunc(found, wins) {
			found = slices.DeleteFunc(found, func(n *node) bool { return !wins(n) })
		}
	}
	service := want.Service[strings.LastIndexByte(want.Service, '/')+1:]
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) == 0 && want.Use != "":
		return nil, fault.New(ErrNotFound, "nothing called %q implements %s%s", want.Use, service, strings.Join(hints, ""))
	case len(found) == 0:
		return nil, fault.New(ErrNotFound, "nothing that is loaded implements %s%s", service, strings.Join(hints, ""))
	}
	var names []string
	for _, n := range found {
		names = append(names, plan.FullName(n))
	}
	slices.Sort(names)
	if want.Type != nil {
		service = typekey.Describe(want.Type)
	}
	return nil, fault.New(ErrAmbiguous, "%s has several implementers: %s\n"+
		"    hint: mark one //fit:preferred, or set %[1]s.use to the name or alias of one, or to its plugin's name", service, strings.Join(names, ", "))
}

func (r router) Implementers(want *route.Want) (all []route.Implementer) {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	found, _ := r.candidatesLocked(want)
	for _, n := range found {
		all = append(all, route.Implementer{Name: n.Name, Aliases: n.Aliases(), Flags: n.Flags})
	}
	return all
}

func (r router) Services() (all []any) {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	for _, n := range r.reachableLocked(false) {
		if service := plan.More(n).Service; n.Flags&wiring.Proxy != 0 && !slices.Contains(all, service) {
			all = append(all, service)
		}
	}
	return all
}

// reloadProcesses tells the plugin processes of r's family of a reload, all at once.
func (r *realm) reloadProcesses(ctx context.Context) error {
	r.tree.mu.Lock()
	nodes := router{r}.reachableLocked(true)
	r.tree.mu.Unlock()
	var results []chan error
	for _, n := range nodes {
		if process, ok := plan.More(n).Service.(route.Reloader); ok {
			result := make(chan error, 1)
			results = append(results, result)
			go func() { result <- r.plan().Secrets.Masked(process.Reloaded(ctx)) }()
		}
	}
	var errs []error
	for _, result := range results {
		errs = append(errs, <-result)
	}
	return fault.Join(errs...)
}

func (r router) Changed() <-chan struct{} {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	return r.tree.routes.changedLocked()
}

func (r router) Plan() *plan.Plan           { return r.plan() }
func (r router) Config() *conf.Tree         { return r.plan().Views[0].Config }
func (r router) Logger() *slog.Logger       { return r.logger() }
func (r router) StopTimeout() time.Duration { return r.options.StopWithin() }
