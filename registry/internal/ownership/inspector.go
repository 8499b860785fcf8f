package ownership

import (
	"reflect"
	"slices"
	"sync"
)

// An Inspector answers questions about objects, and remembers what it has learnt
// about their types. The zero Inspector is ready, and it is safe for concurrent use.
type Inspector struct {
	mu         sync.RWMutex
	promotions map[promotionKey][]reflect.StructField
	finders    map[[2]reflect.Type]finder // by the types of the holder and the object
}

type promotionKey struct {
	typ  reflect.Type
	hook Hooks
}

// remember returns the entry of one of in's maps, which compute makes if need be.
func remember[K comparable, V any](in *Inspector, table *map[K]V, key K, compute func() V) V {
	in.mu.RLock()
	v, ok := (*table)[key]
	in.mu.RUnlock()
	if ok {
		return v
	}
	v = compute()
	in.mu.Lock()
	defer in.mu.Unlock()
	if *table == nil {
		*table = map[K]V{}
	}
	(*table)[key] = v
	return v
}

func (in *Inspector) promotion(t reflect.Type, hook Hooks) []reflect.StructField {
	return remember(in, &in.promotions, promotionKey{t, hook}, func() []reflect.StructField { return Promotion(t, hook) })
}

// An Identity tells an object from all others for as long as that is alive. The
// zero Identity is that of a value that has none, such as a struct.
type Identity struct {
	typ     reflect.Type
	address uintptr
}

// Identify returns the identity of v.
func Identify(v any) Identity { return identify(reflect.ValueOf(v)) }

func identify(v reflect.Value) Identity {
	if v.Kind() == reflect.Pointer && !v.IsNil() && v.Type().Elem().Size() > 0 {
		return Identity{v.Type(), v.Pointer()}
	}
	return Identity{}
}

// Receiver returns the identity of the object that a call of a single hook on v
// acts on: v, or what v embeds.
func (in *Inspector) Receiver(v any, hook Hooks) Identity {
	var few [4]reflect.Value
	path := in.receivers(few[:0], reflect.ValueOf(v), hook)
	for _, r := range slices.Backward(path) {
		if r.Kind() != reflect.Pointer && r.CanAddr() {
			r = r.Addr()
		}
		if id := identify(r); id != (Identity{}) {
			return id
		}
	}
	return Identity{}
}

// A Dependency is something that a component was given.
type Dependency struct {
	// Type is what the component asked for. Value is nil if there was none.
	Type  reflect.Type
	Value any
}

// Contains reports whether the dependency is the object v, or a collection that has it.
func (d Dependency) Contains(v any) bool {
	switch object := reflect.ValueOf(v); object.Kind() {
	case reflect.Pointer:
		return identify(object) != Identity{} && d.Value != nil && d.is(object)
	case reflect.Map:
		given := reflect.ValueOf(d.Value)
		return d.Value != nil && given.Type() == object.Type() && given.Pointer() == object.Pointer()
	case reflect.Slice, reflect.Func, reflect.Struct, reflect.Array:
		return false
	}
	return v == d.Value
}

// Foreign returns those of v's hooks that it has only by embedding a dependency.
func (in *Inspector) Foreign(v any, hooks Hooks, dependencies []Dependency) (foreign Hooks) {
	for hook := range hooks.each {
		var few [4]reflect.Value
		for _, r := range in.receivers(few[:0], reflect.ValueOf(v), hook)[1:] {
			if slices.ContainsFunc(dependencies, func(d Dependency) bool { return d.is(r) }) {
				foreign |= hook
			}
		}
	}
	return foreign
}

// is reports whether an embedded value is the dependency, an element of it, or a
// copy of it.
func (d Dependency) is(embedded reflect.Value) bool {
	given := reflect.ValueOf(d.Value)
	if d.Value == nil {
		return isNil(embedded) && embedded.Type() == d.Type
	}
	return same(given, embedded) || isCollection(given, embedded.Type()) && anyElement(given, func(e reflect.Value) bool { return same(e, embedded) })
}

func same(given, embedded reflect.Value) bool {
	if given.Kind() == reflect.Interface {
		given = given.Elem()
	}
	if !given.IsValid() || given.Type() != embedded.Type() {
		return false
	}
	return given.Kind() != reflect.Pointer || given.Pointer() == embedded.Pointer()
}

// isCollection reports whether v is of a kind that the container collects values
// of type t in. A named type is a component, which others may be changing.
func isCollection(v reflect.Value, t reflect.Type) bool {
	return (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.Type().Name() == "" && t.AssignableTo(v.Type().Elem())
}

// Lends reports whether the object that a call of a single hook on v acts on is in
// a field of owner.
func (in *Inspector) Lends(owner, v any, hook Hooks) bool {
	holder := reflect.Indirect(reflect.ValueOf(owner))
	if !holder.IsValid() {
		return false
	}
	var few [4]reflect.Value
	for _, r := range in.receivers(few[:0], reflect.ValueOf(v), hook) {
		if r.Kind() != reflect.Pointer || identify(r) == (Identity{}) {
			continue
		}
		t, want := holder.Type(), r.Type()
		find := remember(in, &in.finders, [2]reflect.Type{t, want}, func() finder {
			if t == want.Elem() && t.Kind() == reflect.Struct { // the search would end at the owner itself
				return fieldFinder(t, want, 0, hasLock(t))
			}
			return finderOf(t, want, 0, false)
		})
		if find != nil && find(holder, r.Pointer()) {
			return true
		}
	}
	return false
}
