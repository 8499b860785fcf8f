// Package ownership works out which of an object's methods the container may call
// by itself. A component does not own what it only embeds, passes on or was lent,
// although Go's method sets make it look as if it did.
package ownership

import (
	"io"
	"reflect"

	"github.com/fitscan/fit/lifecycle"
)

// Hooks is a set of the methods that the container calls without a directive.
type Hooks uint8

const (
	Close Hooks = 1 << iota
	PostConstruct
	PreDestroy
	OnInitialized
	OnStarted
	OnStopping
	OnEvent
	ConfigChanged

	// All is every hook.
	All = ^Hooks(0)
)

// Of returns the hooks that v has.
func Of(v any) Hooks {
	return has[io.Closer](v, Close) |
		has[lifecycle.PostConstructor](v, PostConstruct) |
		has[lifecycle.PreDestroyer](v, PreDestroy) |
		has[lifecycle.InitializedObserver](v, OnInitialized) |
		has[lifecycle.StartedObserver](v, OnStarted) |
		has[lifecycle.StoppingObserver](v, OnStopping) |
		has[lifecycle.Listener](v, OnEvent) |
		has[lifecycle.ConfigObserver](v, ConfigChanged)
}

func has[I any](v any, hook Hooks) Hooks {
	if _, ok := v.(I); ok {
		return hook
	}
	return 0
}

// each yields the single hooks in the set.
func (set Hooks) each(yield func(Hooks) bool) {
	for hook := Hooks(1); hook != 0; hook <<= 1 {
		if set&hook != 0 && !yield(hook) {
			return
		}
	}
}

// methodOf finds a single hook in t's method set. Each name must be a constant in
// its call: the linker then keeps the methods of these names, and prunes all
// others as before. A variable would make it keep every exported method.
func methodOf(t reflect.Type, hook Hooks) (reflect.Method, bool) {
	switch hook {
	case Close:
		return t.MethodByName("Close")
	case PostConstruct:
		return t.MethodByName("PostConstruct")
	case PreDestroy:
		return t.MethodByName("PreDestroy")
	case OnInitialized:
		return t.MethodByName("OnInitialized")
	case OnStarted:
		return t.MethodByName("OnStarted")
	case OnStopping:
		return t.MethodByName("OnStopping")
	case OnEvent:
		return t.MethodByName("OnEvent")
	default:
		return t.MethodByName("ConfigChanged")
	}
}
