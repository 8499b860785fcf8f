package wiring

import (
	"fmt"
	"slices"
	"strings"
)

// A ProblemKind is a way in which a graph can be wrong.
type ProblemKind uint8

const (
	NotFound  ProblemKind = iota
	Ambiguous             // Others are the candidates
	Mismatch              // Others have the wanted name but not the wanted type
	Duplicate             // Others already have the name Want.Name
	Cycle                 // Hops lead from Node back to it; Others cannot be built
	Captive               // Hops lead from Node to something that lives shorter
	Unshared              // Hops[0] is a Ref to something that is no singleton
)

// A Problem is one mistake in a graph, or one failed lookup.
type Problem[T comparable, D Declaration] struct {
	Kind ProblemKind
	// Node is the component at fault; it is nil for a lookup.
	Node *Node[T, D]
	// Need is an index into Node.Needs, or -1.
	Need int
	// Want is the need with its Providers and Refs taken off.
	Want   Need[T]
	Others []*Node[T, D]
	Hops   []Hop[T, D]

	space *Space[T, D]
	graph *Graph[T, D] // nil for a lookup
}

// A Hop is one step of a path through the graph.
type Hop[T comparable, D Declaration] struct {
	From *Node[T, D]
	Edge Edge[T, D]
}

// A Note is a further line of a message.
type Note[T comparable, D Declaration] struct {
	Text string
	// Node is the component whose position the text gives, if any.
	Node *Node[T, D]
}

// String returns the node's name and, if it has one, its position.
func (n *Node[T, D]) String() string { return n.Name + n.at() }

// Position says where n is declared, and is empty if that is not known.
func (n *Node[T, D]) Position() string { return n.original().Data.Position() }

func (n *Node[T, D]) at() string {
	if pos := n.Position(); pos != "" {
		return " (" + pos + ")"
	}
	return ""
}

// Message states the problem in one line, without a position.
func (p *Problem[T, D]) Message() string {
	asker := "the lookup"
	if p.Node != nil {
		asker = p.Node.Name
	}
	switch p.Kind {
	case NotFound:
		return fmt.Sprintf("%s needs %s, which nothing provides", asker, p.wanted())
	case Ambiguous:
		return fmt.Sprintf("%s needs %s, which is ambiguous: %d components match", asker, p.wanted(), len(p.Others))
	case Mismatch:
		return fmt.Sprintf("%s needs %s, but that component is a %s", asker, p.wanted(), p.describe(p.Others[0].Type))
	case Duplicate:
		return fmt.Sprintf("duplicate name %q: it is already taken by %s", p.Want.Name, p.Others[0])
	case Cycle:
		return fmt.Sprintf("dependency cycle: %s needs itself", asker)
	}
	last := p.Hops[len(p.Hops)-1].Edge.To
	switch {
	case p.Kind == Unshared:
		return fmt.Sprintf("%s takes a Ref to %s, which is %s and has no one current instance", asker, last.Name, last.Flags.Stereotype())
	case last.Flags&Scoped != 0 && p.Node.Flags&Invoked != 0:
		return fmt.Sprintf("%s is invoked outside any scope but needs %s, which is scoped", asker, last.Name)
	case last.Flags&Scoped != 0:
		return fmt.Sprintf("%s is a singleton but needs %s, which is scoped", asker, last.Name)
	}
	return fmt.Sprintf("%s is not a prototype but needs %s, which a caller passes with each request", asker, last.Name)
}

func (p *Problem[T, D]) describe(t T) string { return p.space.Types.Describe(t) }

func (p *Problem[T, D]) wanted() string {
	var zero T
	text := "a component"
	if p.Want.Type != zero {
		text = p.describe(p.Want.Type)
	}
	if p.Want.Name != "" {
		text += fmt.Sprintf(" named %q", p.Want.Name)
	}
	if p.Want.Tag != zero {
		text += " tagged " + p.describe(p.Want.Tag)
	}
	return text
}

// Notes returns the lines between the message and the hints: the candidates or
// hops, and then the chain of components that need Node.
func (p *Problem[T, D]) Notes() []Note[T, D] {
	var notes []Note[T, D]
	if p.Kind == Ambiguous || p.Kind == Mismatch {
		for _, n := range p.Others {
			notes = append(notes, Note[T, D]{"candidate " + n.String(), n})
		}
	}
	if len(p.Hops) > 1 {
		for _, h := range p.Hops {
			notes = append(notes, Note[T, D]{fmt.Sprintf("%s needs %s%s", h.From, h.Edge.To.Name, h.Edge.Kind.how()), h.From})
		}
	}
	if p.graph == nil || p.Kind == Cycle || p.Kind == Duplicate {
		return notes
	}
	const longest = 8
	chain := []*Node[T, D]{p.Node}
	for {
		i := slices.IndexFunc(p.graph.Nodes, func(n *Node[T, D]) bool {
			needsLast := func(e Edge[T, D]) bool { return e.To == chain[len(chain)-1] }
			return slices.ContainsFunc(n.Edges, needsLast) && !slices.Contains(chain, n)
		})
		switch {
		case i < 0:
			return notes
		case len(chain) > longest:
			return append(notes, Note[T, D]{Text: "and so on"})
		}
		n := p.graph.Nodes[i]
		chain, notes = append(chain, n), append(notes, Note[T, D]{"needed by " + n.String(), n})
	}
}

func (k EdgeKind) how() string {
	switch {
	case k&ByInterception != 0:
		return " as its graph interceptor"
	case k&ByProvider != 0:
		return " through a Provider"
	case k&ByField != 0:
		return " in a field"
	case k&BySetter != 0:
		return " in a setter"
	}
	return ""
}

// Text returns the whole report: position, message, notes and hints, with the
// caller's own hints last.
func (p *Problem[T, D]) Text(moreHints ...string) string {
	var b strings.Builder
	if p.Node != nil && p.Node.Position() != "" {
		b.WriteString(p.Node.Position() + ": ")
	}
	b.WriteString(p.Message())
	for _, note := range p.Notes() {
		b.WriteString("\n    " + note.Text)
	}
	for _, hint := range append(p.Hints(), moreHints...) {
		b.WriteString("\n    hint: " + hint)
	}
	return b.String()
}
