package api

import (
	"context"
	"crypto/subtle"
	"errors"
	"net/http"
	"reflect"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/stereotype"
)

var errForbidden = errors.New("this needs the administrator's bearer token")

// Admin tags the routes that need the token.
type Admin struct{}

// Guard is an interceptor that puts a check in front of each Admin route. When
// a reload changes the token, the container decorates those routes anew.
//
//fit:component name=guard
type Guard struct {
	lifecycle.Base
	//fit:config secret desc="the bearer token of the /admin routes, which are shut without one"
	token string
}

// Intercepts picks the components that are tagged Admin.
func (*Guard) Intercepts(m stereotype.Metadata) bool {
	return m.Type == reflect.TypeFor[Route]() && slices.Contains(m.Tags, reflect.TypeFor[Admin]())
}

// Decorate wraps a Route.
func (g *Guard) Decorate(ctx context.Context, _ stereotype.Metadata, v any, next func(context.Context, any) (any, error)) (any, error) {
	route := v.(Route)
	answer := route.Answer
	route.Answer = func(r *http.Request) (any, error) {
		if !g.admits(r) {
			return nil, errForbidden
		}
		return answer(r)
	}
	return next(ctx, route)
}

func (g *Guard) admits(r *http.Request) bool {
	got, want := r.Header.Get("Authorization"), "Bearer "+g.token
	return g.token != "" && subtle.ConstantTimeCompare([]byte(got), []byte(want)) == 1
}
