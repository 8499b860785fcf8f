package registry

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A Registration is an argument of [Container.Register]. Its methods return a
// copy that has the effect of the directive of the same name.
type Registration struct {
	edit plan.Edit
}

// Instance registers a ready value, which the container neither injects nor
// destroys. An empty name stands for the name of the type.
func Instance[T any](name string, v T) Registration {
	def := plan.ReadyComponent(name, typekey.Of[T](), v)
	return Registration{plan.Edit{Name: def.Name, Def: def}}
}

// Factory registers an eager singleton that build makes. An empty name stands for
// the name of the type.
//
// The container calls the methods that the result has from package lifecycle, and
// Close. It does not see the directives on T, so no marked field is injected or
// configured, and no marked hook or run method is called; [Class] does all that.
//
// D is what it depends on: any type that can be injected, or a struct literal
// type, each of whose fields is. A field's tag takes the arguments name= and
// optional of //fit:inject. Use struct{} for nothing.
//
//	registry.Factory("cache", func(ctx context.Context, in struct {
//		DB  *sql.DB `fit:"name=replica"`
//		Log *slog.Logger `fit:"optional"`
//	}) (*Cache, error) { … })
func Factory[T, D any](name string, build func(ctx context.Context, deps D) (T, error)) Registration {
	def := plan.ManualComponent(name, typekey.Of[T]())
	def.Flags |= wiring.Blocks
	t := reflect.TypeFor[D]()
	literal := t.Kind() == reflect.Struct && t.Name() == ""
	var err error
	if def.Needs = []need{{Type: typekey.Of[D]()}}; literal {
		def.Needs, err = fieldNeeds(t)
	}
	if build == nil {
		err = errors.New("the function is nil")
	}
	def.New = func(c *gen.Call) {
		var deps D
		if literal {
			setFields(reflect.ValueOf(&deps).Elem(), c.Args)
		} else {
			deps, _ = c.Args[0].(D)
		}
		c.Value, c.Err = build(c.Ctx, deps)
	}
	if _, ok := any(*new(T)).(interface{ Equal(T) bool }); ok {
		def.More = &gen.More{Equal: func(c *gen.Call) { c.Result = c.Value.(interface{ Equal(T) bool }).Equal(c.Args[0].(T)) }}
	}
	return Registration{plan.Edit{Name: def.Name, Def: def, Err: err}}
}

// FactoryOf is [Factory] for types that are known only at run time, as in a bridge
// to another container. deps is a struct type, and build gets a value of it. It is
// an error for build to return something that is not a typ.
func FactoryOf(name string, typ, deps reflect.Type, build func(ctx context.Context, deps reflect.Value) (any, error)) Registration {
	if typ == nil || deps == nil || deps.Kind() != reflect.Struct || build == nil {
		return Registration{plan.Edit{Name: name, Err: errors.New("FactoryOf takes a type, a struct type and a function")}}
	}
	def := plan.ManualComponent(name, typekey.For(typ))
	def.Flags |= wiring.Blocks
	var err error
	def.Needs, err = fieldNeeds(deps)
	def.New = func(c *gen.Call) {
		in := reflect.New(deps).Elem()
		setFields(in, c.Args)
		v, err := build(c.Ctx, in)
		isInterface := typ.Kind() == reflect.Interface
		switch have := reflect.TypeOf(v); {
		case err != nil:
			c.Err = err
		case have == typ, isInterface && (v == nil || have.Implements(typ)):
			c.Value = v
		default:
			c.Err = fmt.Errorf("the function returned %T, not %s", v, typ)
		}
	}
	return Registration{plan.Edit{Name: def.Name, Def: def, Err: err}}
}

func setFields(deps reflect.Value, args []any) {
	for k, arg := range args {
		if arg != nil {
			deps.Field(k).Set(reflect.ValueOf(arg))
		}
	}
}

func fieldNeeds(t reflect.Type) ([]need, error) {
	needs := make([]need, t.NumField())
	for k := range needs {
		field := t.Field(k)
		if !field.IsExported() {
			return nil, fmt.Errorf("the field %s cannot be injected; export it", field.Name)
		}
		needs[k].Type = typekey.For(field.Type)
		for word := range strings.FieldsSeq(field.Tag.Get("fit")) {
			if name, ok := strings.CutPrefix(word, "name="); ok {
				needs[k].Name = name
			} else if word == "optional" {
				needs[k].Flags |= wiring.Optional
			} else {
				return nil, fmt.Errorf("the tag of the field %s has %q; it takes name= and optional", field.Name, word)
			}
		}
	}
	return needs, nil
}

// Remove takes away the component with the given name.
func Remove(name string) Registration { return Registration{plan.Edit{Name: name, Remove: true}} }

// Activate switches the component with the given name on or off, whatever its
// //fit:inactive directive and its configuration say.
func Activate(name string, on bool) Registration { return Registration{plan.Edit{Name: name, On: on}} }

// Lazy builds the component at its first use.
func (r Registration) Lazy() Registration { return r.flag(wiring.Lazy) }

// Prototype builds a new instance for each request.
func (r Registration) Prototype() Registration { return r.flag(wiring.Prototype) }

// Scoped builds one instance for each scope.
func (r Registration) Scoped() Registration { return r.flag(wiring.Scoped) }

// Preferred makes the component win among several.
func (r Registration) Preferred() Registration { return r.flag(wiring.Preferred) }

// Export shows the component to every descendant of its container.
func (r Registration) Export() Registration { return r.flag(wiring.Export) }

// Private hides the component from all other containers.
func (r Registration) Private() Registration { return r.flag(wiring.Private) }

// Borrowed says that a factory returns what something else owns. As for an
// [Instance], the container calls none of its hooks, and does not close it.
func (r Registration) Borrowed() Registration { return r.flag(wiring.Ready) }

// Alias gives the component more names.
func (r Registration) Alias(names ...string) Registration {
	return r.with(0, func(m *gen.More) { m.Aliases = slices.Concat(m.Aliases, names) })
}

// Order places the component in collections and chains, low first.
func (r Registration) Order(n int) Registration { return r.with(0, func(m *gen.More) { m.Order = n }) }

func (r Registration) flag(f wiring.Flags) Registration { return r.with(f, func(*gen.More) {}) }

func (r Registration) with(f wiring.Flags, change func(*gen.More)) Registration {
	if r.edit.Def == nil {
		r.edit.Err = errors.New("a Remove or an Activate takes no qualifier")
		return r
	}
	def, m := *r.edit.Def, gen.More{}
	if def.More != nil {
		m = *def.More
	}
	change(&m)
	def.More, def.Flags = &m, def.Flags|f
	r.edit.Def = &def
	for _, pair := range []wiring.Flags{wiring.Prototype | wiring.Scoped, wiring.Export | wiring.Private,
		wiring.Ready | wiring.Prototype, wiring.Ready | wiring.Scoped} {
		if def.Flags&pair == pair {
			r.edit.Err = errors.New("its qualifiers contradict each other, or a ready instance is not a singleton")
		}
	}
	return r
}
