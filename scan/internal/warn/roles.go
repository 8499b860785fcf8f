package warn

import (
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

const (
	metadata  = "github.com/fitscan/fit/stereotype.Metadata"
	hookShape = "(context.Context) error"
	wrapShape = "(context.Context, " + metadata + ", any, func(context.Context) error) error"
)

// hooks has the methods that the container finds by name and signature.
var hooks = []string{"PostConstruct", "PreDestroy", "OnInitialized", "OnStarted", "OnStopping"}

// interceptorMethods has the keys of the methods of lifecycle.Interceptor.
var interceptorMethods = []string{
	"Intercepts(" + metadata + ") bool",
	"Create(context.Context, " + metadata + ", func(context.Context) (any, error)) (any, error)",
	"Decorate(context.Context, " + metadata + ", any, func(context.Context, any) (any, error)) (any, error)",
	"Inject" + wrapShape, "Initialize" + wrapShape, "Destroy" + wrapShape,
}

// nearRoles warns of a component that almost has one of the interfaces through
// which the container would call it. The compiler does not check those.
func (c *checker) nearRoles(comp *collect.Component) {
	if comp.Generic != nil || comp.Kind == model.Contract {
		return
	}
	methods := c.Types.Methods(comp.Type.Key)
	if slices.ContainsFunc(methods, func(m typeset.Method) bool { return typeset.Invalid(m.Key) }) {
		return
	}
	for _, m := range methods {
		if slices.Contains(hooks, m.Name()) && m.Key != m.Name()+hookShape && m.Pkg() == comp.Object().Pkg() && !isHook(comp, m.Name()) {
			c.list.Errorf(m.Pos(), "the container never calls %s of %s, which has another signature", m.Name(), comp.Name).
				Warn(annotations.Signature).Hint("write %s%s", m.Name(), hookShape)
		}
	}
	c.nearInterceptor(comp, methods)
	c.nearGraphInterceptor(comp, methods)
}

// isHook reports whether a directive has the container call the method.
func isHook(comp *collect.Component, method string) bool {
	return slices.ContainsFunc(slices.Concat(comp.Initialize, comp.Destroy, comp.Run, comp.Health), func(f *model.Func) bool {
		return strings.HasSuffix(string(f.Name), method)
	})
}

func (c *checker) nearInterceptor(comp *collect.Component, methods []typeset.Method) {
	missing := slices.DeleteFunc(slices.Clone(interceptorMethods), func(key string) bool { return c.hasMethod(comp.Type.Key, key) })
	if len(missing) == 0 || len(missing) == len(interceptorMethods) {
		return
	}
	name, _, _ := strings.Cut(missing[0], "(")
	e := c.list.At(comp.Pos, "%s has no effect as an interceptor: it is no lifecycle.Interceptor", comp.Name).Warn(annotations.NoEffect)
	if slices.ContainsFunc(methods, func(m typeset.Method) bool { return m.Name() == name }) {
		e.Hint("its method %s must be %s", name, strings.ReplaceAll(missing[0], metadata, "stereotype.Metadata"))
	} else {
		e.Hint("it lacks the method %s; embed lifecycle.Base", name)
	}
}

func (c *checker) nearGraphInterceptor(comp *collect.Component, methods []typeset.Method) {
	if comp.Intercepts.Key != "" {
		return
	}
	for _, m := range methods {
		other := map[string]string{"Init": "Release", "Release": "Init"}[m.Name()]
		if other == "" || m.Signature().Params().Len() != 2 {
			continue
		}
		target := m.Signature().Params().At(1).Type()
		if key := typeset.Key(target); m.Key == m.Name()+"(context.Context, "+key+") ("+key+", error)" {
			c.list.At(comp.Pos, "%s has no effect as an interceptor: it is no lifecycle.GraphInterceptor[%s]", comp.Name, typeset.Text(target)).
				Warn(annotations.NoEffect).Hint("give it the method %s(context.Context, %s) (%[2]s, error)", other, typeset.Text(target))
			return
		}
	}
}
