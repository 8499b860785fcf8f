package registry

import (
	"fmt"
	"reflect"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// configure sets i's configured fields, except those that wait for their setters.
func (i *instance) configure() (err error) {
	defer fault.Rescue(&err)
	n := i.node.Load()
	for k, s := range plan.More(n).Settings {
		if s.Field == nil {
			continue
		}
		call := gen.Call{Value: i.raw}
		s.Field(&call)
		field := reflect.ValueOf(call.Result).Elem()
		if s.Set != nil {
			// A key that a reload takes away goes back to the constructor's value.
			x := i.extras()
			if x.unconfigured == nil {
				x.unconfigured = make([]reflect.Value, len(n.Data.Settings))
			}
			x.unconfigured[k] = reflect.New(field.Type()).Elem()
			x.unconfigured[k].Set(field)
		}
		if s.Flags&gen.SetFirst == 0 {
			n.Data.Settings[k].Apply(field)
		}
	}
	return nil
}

// callSetters gives i's fields that are marked setter their first values, and then
// tells it of them, as a reload would.
func (b *builder) callSetters(i *instance) error {
	n := i.node.Load()
	var fields []string
	for k, s := range plan.More(n).Settings {
		if s.Flags&gen.SetFirst == 0 || isNil(i.raw) {
			continue
		}
		call := &gen.Call{Ctx: b.context(), Value: i.raw, Args: []any{plan.SettingValue(n, k, i.extra.unconfigured[k])}}
		if err := b.callHook(n, s.Set, call, true); err != nil {
			return plan.Failure(n, "be configured", fmt.Errorf("%s: %w", s.Name, err))
		}
		fields = append(fields, s.Name)
	}
	observer, ok := i.raw.(lifecycle.ConfigObserver)
	if !ok || len(fields) == 0 {
		return nil
	}
	return plan.Failure(n, "take its configuration", b.callHook(n, func(*gen.Call) { observer.ConfigChanged(fields) }, &gen.Call{}, true))
}
