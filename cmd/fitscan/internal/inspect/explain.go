package inspect

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/table"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// An Account is all that can be said about one component.
type Account struct {
	Component
	Doc        string `json:"doc,omitempty"`
	ProvidedBy string `json:"providedBy"`
	// Built says when it is built. Chain has the steps by which the start reaches
	// a component that is not eager itself.
	Built string   `json:"built"`
	Chain []string `json:"chain,omitempty"`

	Needs         []Choice `json:"needs,omitempty"`
	NeededBy      []Choice `json:"neededBy,omitempty"`
	PassedOverBy  []Choice `json:"passedOverBy,omitempty"`
	Intercepts    []string `json:"intercepts,omitempty"`
	InterceptedBy []string `json:"interceptedBy,omitempty"`
	Wraps         []string `json:"wraps,omitempty"`
	WrappedBy     []string `json:"wrappedBy,omitempty"`
}

// A Choice is a request, and how it was decided.
type Choice struct {
	From     string         `json:"from"`
	Request  string         `json:"request"`
	Position model.Position `json:"position"`
	Gets     []string       `json:"gets,omitempty"`
	Reason   model.Reason   `json:"reason"`
	Rivals   []string       `json:"rivals,omitempty"`
	// Through lists the decorators on the way, outermost first.
	Through []string `json:"through,omitempty"`
}

// Explain describes each component that a name or type stands for.
func (g *Graph) Explain(query string) ([]Account, error) {
	found, err := g.find(query)
	var accounts []Account
	for _, i := range found {
		n := g.nodes[i]
		accounts = append(accounts, Account{
			Component: g.component(i), Doc: n.Component.Doc, ProvidedBy: g.provider(i), Built: g.built(i), Chain: g.chain(i),
			Needs: g.choices(g.requests(i)), NeededBy: g.neededBy(i), PassedOverBy: g.choices(g.passed[i]),
			Intercepts: g.names(g.intercepts[i]), InterceptedBy: g.names(n.Interceptors),
			Wraps: g.names(n.Wraps), WrappedBy: g.names(n.WrappedBy),
		})
	}
	return accounts, err
}

func (g *Graph) names(nodes []int) []string {
	var names []string
	for _, i := range nodes {
		names = append(names, g.name(i))
	}
	return names
}

func (g *Graph) choices(requests []request) []Choice {
	var choices []Choice
	for _, r := range requests {
		c := Choice{From: g.name(r.from), Request: r.String(), Position: r.Pos, Gets: g.names(r.Targets), Reason: r.Reason, Through: g.through(r)}
		if r.Reason == model.Absent && !r.Optional { // it may also be ambiguous
			c.Reason = "no one component can be chosen"
		}
		for _, i := range r.Rivals {
			rival := g.name(i)
			if traits := g.traits(i); len(traits) > 0 {
				rival += " (" + strings.Join(traits, ", ") + ")"
			}
			c.Rivals = append(c.Rivals, rival)
		}
		choices = append(choices, c)
	}
	return choices
}

// neededBy returns the requests that got node i, each with the decorators of i alone.
func (g *Graph) neededBy(i int) []Choice {
	choices := g.choices(g.chosen[i])
	for k, r := range g.chosen[i] {
		choices[k].Through = g.names(r.Wrappers[slices.Index(r.Targets, i)])
	}
	return choices
}

// through names the decorators of r. For one that wraps only part of a collection,
// it says which part.
func (g *Graph) through(r request) []string {
	var names []string
	for _, decorator := range r.decorators() {
		name := g.name(decorator)
		var wrapped []int
		for k, target := range r.Targets {
			if slices.Contains(r.Wrappers[k], decorator) {
				wrapped = append(wrapped, target)
			}
		}
		if len(wrapped) < len(r.Targets) {
			name += " (only " + strings.Join(g.names(wrapped), ", ") + ")"
		}
		names = append(names, name)
	}
	return names
}

func (g *Graph) provider(i int) string {
	n := g.nodes[i]
	switch c := n.Component; {
	case c.Kind == model.Injection:
		return "the function that fitscan writes"
	case c.Kind == model.External && g.injector[i] != "":
		return "the caller of " + g.injector[i]
	case c.Kind == model.Selected:
		return fmt.Sprintf("the field %s of %s", c.Fields[0], c.Needs[0].Type.Text)
	case n.Flags&wiring.Proxy != 0:
		return "a generated proxy for the service"
	case c.Kind == model.AspectProxy:
		return "a generated proxy that calls the aspects"
	case c.Kind == model.External:
		return "the program, with registry.Supply"
	case c.Kind == model.Contract:
		return "a generated implementation of the contract"
	case c.Kind == model.Variable:
		return "the variable " + spell(c.Value)
	case c.ByValue:
		return spell(c.Value) + "{}"
	case c.Kind == model.Zero:
		return "&" + spell(c.Value) + "{}"
	case c.Func == nil:
		return "a declaration with errors"
	case c.Func.Method && len(c.Needs) > 0:
		return fmt.Sprintf("the method %s of %s", spell(c.Func.Name), c.Needs[0].Type.Text)
	default:
		return spell(c.Func.Name)
	}
}

// built says when the container builds a node, and why then.
func (g *Graph) built(i int) string {
	n := g.nodes[i]
	var when string
	switch {
	case g.injector[i] != "":
		return g.builtByInjector(i)
	case n.Flags&(wiring.External|wiring.Ready) != 0:
		return "outside the container"
	case n.Flags&wiring.Decorator != 0:
		when = "once for each instance that it wraps, when that is first asked for"
	case n.Flags&wiring.Invoked != 0:
		when = "called once at start, after the eager components"
	case n.Flags&wiring.Scoped != 0:
		when = "once in each scope that asks for it"
	case n.Flags&wiring.Prototype != 0:
		when = "anew for each request"
	case n.Flags&wiring.Aggregate != 0:
		when = "once for each component that holds it"
	case !n.AtStart:
		when = "at first use"
	case n.Flags&wiring.Lazy == 0:
		when = "at start"
	case n.StartedBy < 0:
		when = "at start although it is lazy, since it is a " + n.Role
	default:
		when = "at start although it is lazy"
	}
	if n.StartedBy >= 0 && !n.Flags.Shared() {
		when += ", and first at start"
	}
	if n.Flags&wiring.Conditional != 0 {
		when += ", if configuration makes it active"
	}
	return when
}

// chain returns the steps that lead from a node that always starts to this one.
func (g *Graph) chain(i int) []string {
	var steps []string
	for ; g.nodes[i].StartedBy >= 0; i = g.nodes[i].StartedBy {
		by := g.nodes[i].StartedBy
		step := fmt.Sprintf("%s is intercepted by %s", g.name(by), g.name(i))
		if g.nodes[i].Flags&wiring.Decorator != 0 {
			step = fmt.Sprintf("%s gets a dependency through %s", g.name(by), g.name(i))
		} else if at := slices.IndexFunc(g.chosen[i], func(r request) bool { return r.from == by && !r.Deferred }); at >= 0 {
			step = fmt.Sprintf("%s needs %s (%s)", g.name(by), g.name(i), g.chosen[i][at].Pos)
		}
		steps = append(steps, step)
	}
	if len(steps) > 0 {
		first := g.name(i) + " is eager"
		if n := g.nodes[i]; n.Flags&wiring.Lazy != 0 {
			first = g.name(i) + " is a " + n.Role
		}
		steps = append(steps, first)
	}
	slices.Reverse(steps)
	return steps
}

// WriteAccounts prints accounts for people.
func WriteAccounts(w io.Writer, accounts []Account) error {
	var p printer
	for i, a := range accounts {
		if i > 0 {
			p.line(0, "")
		}
		p.account(a)
	}
	_, err := io.WriteString(w, p.String())
	return err
}

type printer struct{ strings.Builder }

func (p *printer) line(depth int, format string, args ...any) {
	p.WriteString(strings.Repeat("    ", depth) + table.Line(fmt.Sprintf(format, args...)) + "\n")
}

// fact prints a line unless it has no values.
func (p *printer) fact(depth int, label string, values ...string) {
	if text := strings.Join(values, ", "); text != "" {
		p.line(depth, "%s: %s", label, text)
	}
}

func (p *printer) account(a Account) {
	p.line(0, "%s (%s)", a.Name, a.Position)
	p.fact(1, "doc", a.Doc)
	p.fact(1, "type", a.Type)
	p.fact(1, "aliases", a.Aliases...)
	p.fact(1, "traits", a.Traits...)
	p.fact(1, "provided by", a.ProvidedBy)
	p.fact(1, "built", a.Built)
	for _, step := range a.Chain {
		p.line(2, "%s", step)
	}
	if len(a.Chain) > 0 && slices.Contains(a.Traits, "lazy") {
		p.line(2, "hint: a registry.Provider in that chain would put it off")
	}
	p.fact(1, "intercepts", a.Intercepts...)
	p.fact(1, "intercepted by", a.InterceptedBy...)
	p.fact(1, "wraps", a.Wraps...)
	p.fact(1, "wrapped by", a.WrappedBy...)
	for _, c := range a.Needs {
		p.line(1, "needs %s (%s)", c.Request, c.Position)
		p.outcome(c)
	}
	for _, c := range a.NeededBy {
		p.line(1, "needed by %s, as %s (%s)", c.From, c.Request, c.Position)
		p.fact(2, "chosen", string(c.Reason))
		p.fact(2, "through", c.Through...)
		p.fact(2, "passed over", c.Rivals...)
	}
	if len(a.NeededBy)+len(a.Wraps) == 0 && !slices.Contains(a.Traits, "injector") && !slices.Contains(a.Traits, "invoked") {
		p.line(1, "needed by no component")
	}
	for _, c := range a.PassedOverBy {
		p.line(1, "passed over by %s, for %s (%s)", c.From, c.Request, c.Position)
		c.Rivals = nil
		p.outcome(c)
	}
}

func (p *printer) outcome(c Choice) {
	if len(c.Gets) == 0 {
		p.line(2, "%s", c.Reason)
	} else {
		p.fact(2, "gets "+strings.Join(c.Gets, ", "), string(c.Reason))
	}
	p.fact(2, "through", c.Through...)
	p.fact(2, "passed over", c.Rivals...)
}
