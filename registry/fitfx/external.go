package fitfx

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"go.uber.org/fx"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/stereotype"
)

// An external is one value that fit takes from fx.
type external struct {
	stereotype.Metadata
	// fxTag selects the value by its name or group in fx.
	fxTag reflect.StructTag
	// delivered is set once fx has handed the value over.
	delivered bool
}

func newExternal(m stereotype.Metadata) (*external, error) {
	e := &external{Metadata: m}
	group, isGroup := strings.CutPrefix(m.Name, "group:")
	switch {
	case m.Type == reflect.TypeFor[fx.Lifecycle]():
		return nil, e.refusal("its hooks would belong to no component", "take a lifecycle.Startup and a lifecycle.Teardown instead")
	case len(m.Tags) > 0 || m.Has("parent"):
		return nil, e.refusal("it has //fit:tag or //fit:parent", "tell values of one type apart with //fit:external name=…")
	case isGroup && m.Type.Kind() != reflect.Slice:
		return nil, e.refusal("a value group is a slice", "declare it as var _ []"+m.Type.String())
	case isGroup:
		e.fxTag = tag("group", group)
	case hasExplicitName(m):
		e.fxTag = tag("name", m.Name)
	}
	return e, nil
}

func hasExplicitName(m stereotype.Metadata) bool {
	for _, directive := range m.Annotations {
		if strings.HasPrefix(directive, "external name=") {
			return true
		}
	}
	return false
}

func (e *external) refusal(why, hint string) error {
	return fmt.Errorf("%s: %s cannot be taken from fx: %s\n    hint: %s", e.Position, e.Name, why, hint)
}

// stageName names the stage that brings the value.
func (e *external) stageName() string { return "fitfx.Before(" + componentName(e.Name) + ")" }

// registration returns the component that takes the place of the declaration. It is
// borrowed, since fx's hooks are what closes the value.
func (e *external) registration() registry.Registration {
	needs := reflect.StructOf([]reflect.StructField{
		{Name: "Stage", Type: reflect.TypeFor[*stage](), Tag: tag("fit", "optional name="+e.stageName())},
	})
	r := registry.FactoryOf(e.Name, e.Type, needs, func(_ context.Context, in reflect.Value) (any, error) {
		if s := in.Field(0).Interface().(*stage); s != nil {
			return s.value, nil
		}
		return nil, fmt.Errorf("fx has not built it yet\n    hint: a constructor that needs it must take %s itself, and not look it up", e.Type)
	}).Borrowed().Lazy().Alias(e.Aliases...).Order(e.Order)
	if e.Preferred {
		r = r.Preferred()
	}
	if e.Has("export") {
		r = r.Export()
	}
	if e.Has("private") {
		r = r.Private()
	}
	return r
}
