package resolve

import (
	"cmp"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// This file refuses what an injector cannot do without a container.

const useContainer = "or build it with the container: fitgen.New, in a root that is not plain"

// refuse reports that n needs a container. fact follows its name.
func (j *Injection) refuse(n *node, pos model.Position, fact, wayOut string) {
	j.Errorf(n, pos, "%s %s, which needs a container, and injector %s has none", n.Data.Name, fact, j.Name).Hint("%s", wayOut).Hint(useContainer)
}

// checkPlain reports each thing about n that needs a container.
func (j *Injection) checkPlain(n *node) {
	if n.Wrapped() != nil { // its decorator is checked
		return
	}
	c := n.Data
	const another = "name another provider with //fit:use, or take the value as a parameter of the injector"
	switch {
	case c.Kind == model.Contract:
		j.refuse(n, c.Pos, "is a contract", "take a struct with //fit:component fields instead")
		return
	case c.Kind == model.Proxy:
		j.refuse(n, c.Pos, "is a service", another)
		return
	case c.Kind == model.AspectProxy:
		j.refuse(n, c.Pos, "passes calls through aspects", "wrap the interface with a //fit:decorate function instead")
		return
	case len(c.When) > 0 || c.Flags&wiring.Inactive != 0:
		j.refuse(n, c.Pos, "is switched on by configuration", "name a provider without a selector with //fit:use, or choose in a factory function")
	case len(c.Parents) > 0 || c.Flags&wiring.Registrar != 0:
		j.refuse(n, c.Pos, "has a parent or is a registrar", another)
	case n.Flags&wiring.Scoped != 0:
		j.refuse(n, c.Pos, "is scoped", "remove //fit:scoped, and call an injector for each request")
	}
	if c.Prefix != "" {
		j.refuse(n, c.Pos, "is read from configuration", "fill it yourself, and take it as a parameter of the injector")
	} else if len(c.Settings) > 0 {
		j.refuse(n, c.Settings[0].Pos, "reads "+cmp.Or(c.Settings[0].Name, "a parameter")+" from configuration", "give the setting a type of its own, and take that as a parameter of the injector")
	}
	if len(c.Run) > 0 && !j.NoHooks {
		j.refuse(n, c.Pos, "has the run method "+string(c.Run[0].Name), "remove //fit:run, and call the method on what the injector returns")
	}
	if role := j.r.role(n); role != "" && role != interceptor && !j.NoHooks && n.Flags&wiring.Ready == 0 && c.Kind != model.External {
		j.refuse(n, c.Pos, "is a "+role, "call the method yourself, and add nohooks to the injector")
	}
	for _, e := range n.Edges {
		if e.Kind&wiring.ByInterception != 0 && !j.NoHooks {
			j.refuse(n, c.Pos, "has the graph interceptor "+e.To.String(), "do that work in a //fit:decorate function")
		}
	}
	for i, l := range n.Links() {
		if t := containerType(l); t != "" {
			j.refuse(n, c.Needs[i].Pos, "takes "+j.r.Types.Describe(t), "take the component itself; to clean up, return a func() from the constructor")
		}
	}
}

// containerType returns the key of a type in l that only a container can supply, or "".
func containerType(l link) string {
	if l.Group == nil || l.Group.Type == typeset.ContextKey {
		return ""
	}
	if slices.Contains([]wiring.Shape{wiring.Builtin, wiring.Provider, wiring.Ref}, l.Group.Shape) {
		return l.Group.Type
	}
	for _, item := range l.Group.Items {
		if t := containerType(item); t != "" {
			return t
		}
	}
	return ""
}

const interceptor = "lifecycle.Interceptor"

// checkInterceptors refuses the interceptors of a plain root. Nothing needs one, but
// it may pick any component, which would then be built without it. Those of an
// ordinary root belong to its container.
func (j *Injection) checkInterceptors() {
	for _, n := range j.graph.Nodes {
		if j.r.root.Plain && !j.NoHooks && j.r.role(n) == interceptor {
			j.neededBy[n] = j.Result
			j.refuse(n, n.Data.Pos, "is a "+interceptor, "write a //fit:decorate function instead, or leave its package out with exclude=")
		}
	}
}
