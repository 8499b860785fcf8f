package registry

import (
	"reflect"
	"strconv"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// The parts of a plan that the engine names most often.
type (
	node  = plan.Node
	edge  = plan.Edge
	link  = plan.Link
	group = plan.Group
	need  = plan.Need
)

func slotOf(n *node) *slot { return n.Data.Slot.(*slot) }

func realmOf(n *node) *realm { return slotOf(n).realm }

func startsEagerly(n *node) bool { return n.Data.Roles&plan.StartsEagerly != 0 }

// needText describes a need in a message.
func needText(d *need) string {
	if d.Type == nil {
		return strconv.Quote(d.Name)
	}
	return typekey.Describe(d.Type)
}

// A wrapper is a Provider or a Ref of any type.
type wrapper interface {
	wraps() (shape wiring.Shape, target any)
	bind(h *handle, first any, epoch uint64) any
}

// registryTypes tells package plan about the types of this package.
func registryTypes() plan.RegistryTypes {
	return plan.RegistryTypes{Container: typekey.Of[*Container](), Registrar: typekey.Of[Registrar](), Handle: handleShape}
}

func handleShape(t reflect.Type) (wiring.Shape, any) {
	// A struct of another package may embed a Provider, and is no handle.
	if t.PkgPath() == reflect.TypeFor[Container]().PkgPath() {
		if w, ok := reflect.Zero(t).Interface().(wrapper); ok {
			return w.wraps()
		}
	}
	return wiring.Plain, nil
}
