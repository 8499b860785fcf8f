package plan

import (
	"io"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

type roleInterface struct {
	iface  any
	method string // one of its methods
	role   Roles
}

// roleInterfaces lists the interfaces that give their implementers a role.
var roleInterfaces = [...]roleInterface{
	{(*lifecycle.PostConstructor)(nil), "PostConstruct", HasHooks | postConstructs},
	{(*lifecycle.PreDestroyer)(nil), "PreDestroy", HasHooks},
	{(*io.Closer)(nil), "Close", HasHooks},
	{(*lifecycle.Interceptor)(nil), "Intercepts", Intercepts},
	{(*lifecycle.Listener)(nil), "OnEvent", HasHooks | Listens},
	{(*lifecycle.InitializedObserver)(nil), "OnInitialized", HasHooks | ObservesInitialized},
	{(*lifecycle.StartedObserver)(nil), "OnStarted", HasHooks | ObservesStarted},
	{(*lifecycle.StoppingObserver)(nil), "OnStopping", HasHooks | ObservesStopping},
}

// rolesOf finds the roles that follow from n's type. It asks the type itself, so
// a hook that only this build has is found.
func (p *Plan) rolesOf(n *Node) Roles {
	if !n.Flags.IsComponent() {
		return 0
	}
	t := typekey.Type(n.Type)
	kind := t.Kind()
	var found Roles
	if mayHaveRole(n, t, kind) {
		for _, r := range roleInterfaces {
			if typekey.Fits(n.Type, r.iface) {
				found |= r.role
			}
		}
	}
	if kind == reflect.Interface {
		found |= HasHooks
	}
	if n.Flags&wiring.Registrar != 0 && typekey.Fits(n.Type, p.catalog.Types.Registrar) {
		found |= FillsChild
	}
	if found&singletonsOnly != 0 {
		found = withoutEmbeddedRoles(n, found)
	}
	return found
}

// mayHaveRole rules out most nodes much faster than asking package reflect about
// each interface. t is the type of n, and of that kind.
func mayHaveRole(n *Node, t reflect.Type, kind reflect.Kind) bool {
	def := n.Data.Def
	switch {
	case def.Methods != "" && methodsListed(n):
		return slices.ContainsFunc(roleInterfaces[:], func(r roleInterface) bool { return strings.Contains(def.Methods, r.method) })
	case kind != reflect.Pointer || n.Data.Roles&format2 == 0 || def.Flags&wiring.Singleton != 0:
		return t.NumMethod() > 0
	}
	// fitscan marks each interceptor, listener and observer as a singleton, which
	// leaves the hooks. For a type assertion the runtime would first make a table for
	// each type and interface, which doubles the time of a program's start. The names
	// must be constants, or the linker could prune no methods.
	if _, ok := t.MethodByName("Close"); ok {
		return true
	}
	if _, ok := t.MethodByName("PreDestroy"); ok {
		return true
	}
	_, ok := t.MethodByName("PostConstruct")
	return ok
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
