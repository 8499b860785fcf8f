package collect

import (
	"go/types"

	"github.com/fitscan/fit/scan/internal/typeset"
)

// Decorated returns the type for which the generic decorator g would wrap a
// value of the type t: t itself, an interface that t implements, or nil.
func Decorated(g *Component, t types.Type) types.Type {
	pattern := typeset.Base(g.typ)
	sameOrigin := pattern != nil && typeset.Base(t) != nil && typeset.Base(t).Origin() == pattern.Origin()
	switch {
	case !sameOrigin && pattern != nil && types.IsInterface(g.typ):
		return typeset.Implemented(pattern.Origin(), t)
	case sameOrigin || pattern == nil && !types.IsInterface(t):
		return t
	}
	return nil
}
