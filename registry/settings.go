package registry

import (
	"reflect"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// configure sets i's configured fields.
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
		n.Data.Settings[k].Apply(field)
	}
	return nil
}
