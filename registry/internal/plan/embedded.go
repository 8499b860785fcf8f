package plan

import (
	"reflect"
	"slices"

	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/typekey"
)

// observerHooks has the method behind each role that embedding does not confer.
var observerHooks = [...]struct {
	role Roles
	hook ownership.Hooks
}{
	{Listens, ownership.OnEvent},
	{ObservesInitialized, ownership.OnInitialized},
	{ObservesStarted, ownership.OnStarted},
	{ObservesStopping, ownership.OnStopping},
}

// withoutEmbeddedRoles takes away the roles that n's type has only because it
// embeds one of n's dependencies. So n may be lazy or scoped all the same.
func withoutEmbeddedRoles(n *Node, roles Roles) Roles {
	needed := func(f reflect.StructField) bool {
		return slices.ContainsFunc(n.Needs, func(d Need) bool {
			if d.Type == nil {
				return false
			}
			t := typekey.Type(d.Type)
			return t == f.Type || f.Type.Kind() == reflect.Interface && t.Implements(f.Type)
		})
	}
	for _, o := range observerHooks {
		if roles&o.role != 0 && slices.ContainsFunc(ownership.Promotion(typekey.Type(n.Type), o.hook), needed) {
			roles &^= o.role
		}
	}
	return roles
}
