package fitfx

import (
	"fmt"
	"reflect"
	"strconv"

	"go.uber.org/fx"
)

// Provide gives fx what a fit constructor's parameter of type T would get, with its
// decorators and aspects. It is built when fx first needs it, unless fit has built
// it before.
//
// Pass the result directly to [Join] or [New]. Within fx.Module or fx.Options it is
// an error.
func Provide[T any]() fx.Option {
	return newOffer(fmt.Sprintf("fitfx.Provide[%s]", reflect.TypeFor[T]()), reflect.TypeFor[T](), "", "")
}

// ProvideNamed is [Provide] for the component with the given name or alias. It has
// the same name in fx, as in the tag name:"replica".
func ProvideNamed[T any](name string) fx.Option {
	label := fmt.Sprintf("fitfx.ProvideNamed[%s](%s)", reflect.TypeFor[T](), name)
	return newOffer(label, reflect.TypeFor[T](), tag("fit", "name="+name), tag("name", name))
}

// ProvideGroup is [Provide] for every component that is or implements T. They join
// the members that the value group has in fx.
func ProvideGroup[T any](group string) fx.Option {
	label := fmt.Sprintf("fitfx.ProvideGroup[%s](%s)", reflect.TypeFor[T](), group)
	return newOffer(label, reflect.TypeFor[[]T](), "", tag("group", group+",flatten"))
}

// An offer is one value that fx can take from fit.
type offer struct {
	// Option is an error. fx sees it only if the bridge has not found the offer.
	fx.Option
	// label names the offer in messages, and its holder in the container.
	label string
	typ   reflect.Type
	// fitTag and fxTag qualify the value on each side.
	fitTag, fxTag reflect.StructTag
}

func newOffer(label string, typ reflect.Type, fitTag, fxTag reflect.StructTag) offer {
	misplaced := fx.Error(fmt.Errorf("%s must be passed directly to fitfx.Join or fitfx.New", label))
	return offer{misplaced, componentName(label), typ, fitTag, fxTag}
}

func tag(key, value string) reflect.StructTag {
	return reflect.StructTag(key + ":" + strconv.Quote(value))
}
