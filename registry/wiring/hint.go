package wiring

import (
	"fmt"
	"slices"
	"strings"
)

// Hints says what to do about the problem, as far as the graph shows it.
func (p *Problem[T, D]) Hints() []string {
	switch p.Kind {
	case NotFound:
		if p.Want.Name != "" {
			return p.nameHints()
		}
		return p.typeHints()
	case Ambiguous:
		return []string{p.ambiguityHint()}
	case Cycle:
		return []string{p.cycleHint()}
	case Captive:
		if d := p.Node.Decorator(); d != nil {
			return []string{fmt.Sprintf("what %s returns lives as long as %s: take a registry.Provider, or leave that component out with //fit:decorate name=", d.Name, p.Node.Subject().Name)}
		}
		t := p.describe(p.Hops[0].Edge.To.Type)
		if p.Hops[len(p.Hops)-1].Edge.To.Flags&Scoped == 0 {
			return []string{fmt.Sprintf("take registry.Provider[%s] and pass the argument to its With method", t)}
		}
		if p.Node.Flags&Invoked != 0 {
			return []string{"take the *registry.Container, and open a scope"}
		}
		return []string{fmt.Sprintf("take registry.Provider[%s], or mark %s //fit:scoped", t, p.Node.Name)}
	case Unshared:
		return []string{fmt.Sprintf("take registry.Provider[%s]", p.describe(p.Hops[0].Edge.To.Type))}
	}
	return nil
}

func (p *Problem[T, D]) ambiguityHint() string {
	choose := "ask by name (//fit:inject name=…), or take a slice of all"
	if p.Node == nil {
		choose = "ask with registry.Named, or for all with registry.All"
	}
	switch {
	case p.Others[0].Flags&Preferred != 0:
		return "all of them are //fit:preferred; keep that on one, or ask by name"
	case slices.ContainsFunc(p.Others, func(n *Node[T, D]) bool { return n.Flags&Inherited != 0 }):
		return "each component with //fit:inherit has one of its own; " + choose
	}
	return "mark one //fit:preferred, " + choose
}

func (p *Problem[T, D]) cycleHint() string {
	for _, h := range p.Hops {
		if h.Edge.Kind&ByInterception != 0 {
			return fmt.Sprintf("%s gets %s as the argument of Init, and must not depend on it", h.Edge.To.Name, h.From.Name)
		}
	}
	for _, h := range p.Hops {
		if d := h.From.Decorator(); d != nil && h.Edge.Need > 0 {
			return fmt.Sprintf("%s wraps %s for all who ask for it, so %s must take that through a registry.Provider, or by another type",
				d.Name, h.From.Subject().Name, h.Edge.To.Subject().Name)
		}
	}
	for _, h := range p.Hops {
		if !h.From.Flags.Shared() {
			return fmt.Sprintf("a cycle closes only among singletons, and %s is %s", h.From.Name, h.From.Flags.Stereotype())
		}
	}
	return "turn one hop into a //fit:inject field or setter, or into a registry.Provider"
}

// spaces lists every space that the problem knows, visible or not.
func (p *Problem[T, D]) spaces() []*Space[T, D] {
	var all []*Space[T, D]
	var descend func(*Space[T, D])
	descend = func(s *Space[T, D]) {
		if slices.Contains(all, s) {
			return
		}
		all = append(all, s)
		for _, n := range s.Nodes {
			if n.Inner() != nil {
				descend(n.Inner())
			}
		}
	}
	for s := p.space; s != nil; s = s.Parent {
		descend(s)
	}
	return all
}

// Hidden reports whether an ancestor has a component of the very type that is wanted,
// and keeps it to itself.
func (p *Problem[T, D]) Hidden() bool {
	for s := p.space.Parent; s != nil && p.Kind == NotFound; s = s.Parent {
		for n := range s.OfType(p.Want.Type) {
			if p.hidden(n) != "" {
				return true
			}
		}
	}
	return false
}

// hidden explains why the asker cannot see n. It is empty if the asker can.
func (p *Problem[T, D]) hidden(n *Node[T, D]) string {
	if n.KeptFrom(p.Node) {
		return fmt.Sprintf("%s is //fit:local, so only the components of %s can take it", n, n.Package)
	}
	advice := "a container never sees into a child or a sibling"
	for v := viewFrom(p.space, p.Node); v.space != nil; v = v.outer() {
		switch {
		case v.space != n.Space:
		case v.sees(n):
			return ""
		case n.Flags&Private != 0:
			advice = "it is //fit:private"
		default:
			advice = "mark it //fit:export"
		}
	}
	return Invisible(n.String(), n.Space.Path) + "; " + advice
}

// Invisible words the hint for a component in the container at path.
func Invisible(component, path string) string {
	if path == "" {
		path = "the root container"
	}
	return fmt.Sprintf("%s exists in %s but is not visible here", component, path)
}

func (p *Problem[T, D]) typeHints() []string {
	const most = 3
	types, want := p.space.Types, p.Want.Type
	r := request[T, D]{need: &p.Want}
	var hints []string
	for _, s := range p.spaces() {
		for _, n := range s.Nodes {
			var hint string
			switch fits := types.Fits(n.Type, want); {
			case fits && n == p.Node:
				hint = n.Name + " fits, but a component is never its own candidate"
			case fits && !r.tagged(n) && !n.KeptFrom(p.Node):
				hint = p.tagHint(n)
			case fits:
				hint = p.hidden(n)
			case types.Fits(types.Flip(n.Type), want) || types.Fits(n.Type, types.Flip(want)):
				hint = p.pointerHint(n)
			}
			if hint != "" && len(hints) < most {
				hints = append(hints, hint)
			}
		}
	}
	return hints
}

func (p *Problem[T, D]) tagHint(n *Node[T, D]) string {
	switch {
	case len(n.Tags()) == 0:
		return fmt.Sprintf("%s has no tag; ask without one, or mark it //fit:tag %s", n, p.describe(p.Want.Tag))
	case p.Node == nil:
		return fmt.Sprintf("%s is tagged; ask with registry.Tagged[%s, %s]", n, p.describe(p.Want.Type), p.describe(n.Tags()[0]))
	}
	return fmt.Sprintf("%s is tagged; ask with tag=%s", n, p.describe(n.Tags()[0]))
}

func (p *Problem[T, D]) pointerHint(n *Node[T, D]) string {
	have, want := p.describe(n.Type), p.describe(p.Want.Type)
	advice := "take a value"
	if shape, _ := p.space.Types.Shape(p.Want.Type); shape == Interface && have != "*"+want {
		advice = fmt.Sprintf("only %s implements %s", p.describe(p.space.Types.Flip(n.Type)), want)
	} else if have == "*"+want {
		advice = "take a pointer"
	} else if want != "*"+have {
		advice = "take " + strings.TrimPrefix(want, "*") + ", not a pointer to it"
	}
	return fmt.Sprintf("%s is a component%s; %s", have, n.at(), advice)
}

func (p *Problem[T, D]) nameHints() []string {
	var hints, names []string
	for _, s := range p.spaces() {
		for _, n := range s.Named(p.Want.Name) {
			if n == p.Node {
				hints = append(hints, "that is its own name, and a component is never its own candidate")
			} else {
				hints = append(hints, p.hidden(n))
			}
		}
		for _, n := range s.Nodes {
			names = append(append(names, n.Name), n.Aliases()...)
		}
		for _, n := range s.Auxiliary {
			if n.Flags&Invoked != 0 && slices.Contains(n.names(), p.Want.Name) {
				hints = append(hints, n.String()+" is invoked, and is no component; to come after it, use a higher //fit:order on an invoked function, or lifecycle.Startup")
			}
		}
	}
	if near := Nearest(p.Want.Name, names); near != "" && len(hints) == 0 {
		hints = append(hints, fmt.Sprintf("did you mean %q?", near))
	}
	return hints
}
