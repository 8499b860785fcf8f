package fitfx

import (
	"context"
	"reflect"
	"strconv"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
)

// A stage is a component that owns the hooks that fx's constructors have appended
// since the stage before it. One is added whenever a value crosses from fx to fit,
// and that value depends on it. The stage in turn depends on the stage before it,
// and on all that has crossed from fit to fx since, which is all that its hooks
// can use. So the container's own order is the right one for fx's hooks too.
type stage struct {
	// value is what has crossed. It is nil in the last stage.
	value any
}

// lastStage names the stage that has the hooks on which no external depends.
const lastStage = "fitfx.Rest"

// addStage registers a stage and builds it.
func (b *bridge) addStage(name string, value any) error {
	fields := []reflect.StructField{
		{Name: "Startup", Type: reflect.TypeFor[lifecycle.Startup]()},
		{Name: "Teardown", Type: reflect.TypeFor[lifecycle.Teardown]()},
	}
	for i, earlier := range b.latest {
		fields = append(fields, reflect.StructField{Name: "After" + strconv.Itoa(i), Type: reflect.TypeFor[any](), Tag: tag("fit", "name="+earlier)})
	}
	hooks := b.hooks.take()
	build := func(_ context.Context, in reflect.Value) (any, error) {
		startup, teardown := in.Field(0).Interface().(lifecycle.Startup), in.Field(1).Interface().(lifecycle.Teardown)
		for _, h := range hooks {
			startup.OnStart(func(ctx context.Context) error {
				err := b.hooks.start(ctx, h)
				if err == nil { // As in fx, only a hook that has started is stopped.
					teardown.OnDestroy(func(ctx context.Context) error { return b.hooks.stop(ctx, h) })
				}
				return err
			})
		}
		return &stage{value}, nil
	}
	b.latest = []string{name}
	if err := b.container.Register(registry.FactoryOf(name, reflect.TypeFor[*stage](), reflect.StructOf(fields), build).Private()); err != nil {
		return err
	}
	_, err := registry.Named[*stage](b.container, name)
	return err
}
