package plan

import (
	"io"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// roleInterfaces lists the interfaces that give their implementers a role. Keep
// mayHaveRole in step with it.
var roleInterfaces = [...]struct {
	iface any
	role  Roles
}{
	{(*lifecycle.PostConstructor)(nil), HasHooks | postConstructs},
	{(*lifecycle.PreDestroyer)(nil), HasHooks},
	{(*io.Closer)(nil), HasHooks},
	{(*lifecycle.Interceptor)(nil), Intercepts},
	{(*lifecycle.Listener)(nil), HasHooks | Listens},
	{(*lifecycle.InitializedObserver)(nil), HasHooks | ObservesInitialized},
	{(*lifecycle.StartedObserver)(nil), HasHooks | ObservesStarted},
	{(*lifecycle.StoppingObserver)(nil), HasHooks | ObservesStopping},
}

// rolesOf finds the roles that follow from n's type. It asks the type itself, so
// a hook that is newer than the generated files, or that only this build has, runs.
func (p *Plan) rolesOf(n *Node) Roles {
	if !n.Flags.IsComponent() {
		return 0
	}
	t := typekey.Type(n.Type)
	var found Roles
	if mayHaveRole(t) {
		for _, r := range roleInterfaces {
			if typekey.Fits(n.Type, r.iface) {
				found |= r.role
			}
		}
	}
	if t.Kind() == reflect.Interface {
		found |= HasHooks
	}
	if n.Flags&wiring.Registrar != 0 && typekey.Fits(n.Type, p.catalog.Types.Registrar) {
		found |= FillsChild
	}
	return withoutEmbeddedRoles(n, found)
}

// mayHaveRole rules out most types in a sixth of the time that asking package
// reflect about each interface takes.
func mayHaveRole(t reflect.Type) bool {
	if t.Kind() != reflect.Pointer {
		return t.NumMethod() > 0
	}
	switch reflect.Zero(t).Interface().(type) {
	case lifecycle.PostConstructor, lifecycle.PreDestroyer, io.Closer, lifecycle.Interceptor, lifecycle.Listener,
		lifecycle.InitializedObserver, lifecycle.StartedObserver, lifecycle.StoppingObserver:
		return true
	}
	return false
}

// methodsListed reports whether n's definition lists all of its methods, as a
// table of format 1 does unless it is stale.
func methodsListed(n *Node) bool {
	t, listed := typekey.Type(n.Type), 0
	for name := range strings.FieldsSeq(n.Data.Def.Methods) {
		// Of a type that is no interface, NumMethod counts only exported methods.
		if first, _ := utf8.DecodeRuneInString(name); unicode.IsUpper(first) || t.Kind() == reflect.Interface {
			listed++
		}
	}
	return listed == t.NumMethod()
}
