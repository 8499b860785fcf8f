package registry

import (
	"fmt"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
)

// An update is a setter call on an instance that stays live. Updates come last
// before the swap, and are undone by calling the setter with what it had.
type update struct {
	instance *instance
	was, now *node // its component in the committed plan, and in the new one
	member   int   // an index into the members, or -1 for a setting
	setting  int   // an index into the settings
}

func (tx *transaction) queueUpdates(updates []update) {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	tx.updates = append(tx.updates, updates...)
}

func (tx *transaction) applyUpdates() error {
	tx.tree.mu.Lock()
	updates := tx.updates
	tx.updates = nil
	tx.tree.mu.Unlock()
	for _, u := range updates {
		tx.exposed = true
		if err := u.call(tx.builder, u.now); err != nil {
			return err
		}
		tx.applied = append(tx.applied, u)
	}
	return nil
}

// call calls the setter with what it gets according to n.
func (u update) call(b *builder, n *node) error {
	call := &gen.Call{Ctx: b.context(), Value: u.instance.raw}
	var name string
	var setter gen.Func
	if u.member < 0 {
		s := plan.More(n).Settings[u.setting]
		name, setter = s.Name, s.Set
		call.Args = []any{plan.SettingValue(n, u.setting, u.instance.extra.unconfigured[u.setting])}
	} else {
		m := plan.More(n).Members[u.member]
		name, setter = m.Name, m.Inject
		call.Args, call.Values = make([]any, len(n.Needs)), plan.Values(n)
		b.host = u.instance // a prototype among the arguments lives as long as that
		err := b.memberArguments(n, u.instance, m, call)
		if b.host = nil; err != nil {
			return err
		}
	}
	if err := invoke(setter, call); err != nil {
		return plan.Failure(n, "be updated", fmt.Errorf("%s: %w", name, err))
	}
	return nil
}

// tellUpdated calls ConfigChanged on the instances that were set live.
func (tx *transaction) tellUpdated() {
	fields := map[*instance][]string{}
	var instances []*instance
	for _, u := range tx.applied {
		if u.member >= 0 {
			continue
		}
		if fields[u.instance] == nil {
			instances = append(instances, u.instance)
		}
		fields[u.instance] = append(fields[u.instance], plan.More(u.now).Settings[u.setting].Name)
	}
	for _, i := range instances {
		if observer, ok := i.raw.(lifecycle.ConfigObserver); ok && i.has(ownership.ConfigChanged) {
			err := fault.Guard(func() error { observer.ConfigChanged(fields[i]); return nil })
			tx.origin.logError(tx.ctx, "ConfigChanged failed", plan.Failure(i.node.Load(), "take its configuration", err))
		}
	}
}

// undoUpdates calls the setters again with what they had, last first.
func (tx *transaction) undoUpdates(b *builder) (err error) {
	for _, u := range slices.Backward(tx.applied) {
		err = fault.Join(err, u.call(b, u.was))
	}
	return err
}
