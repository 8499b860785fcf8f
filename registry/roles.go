package registry

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/wiring"
)

// roles are what a plan has worked out about a component.
type roles uint16

const (
	methodsListed roles = 1 << iota // its definition's list of methods is current
	hooked                          // its instances may implement a hook interface or io.Closer
	postConstructs
	intercepts
	listens
	observesInitialized
	observesStarted
	observesStopping
	fillsChild // a registrar with callbacks
	holdsContainer
	// reenters can ask the container for more while it is being built.
	reenters
	// blocks may take time to build, and gets a goroutine at the start.
	blocks
	// underpins is an interceptor or a listener, or is needed by one.
	underpins
	// unwanted is only there for a replaced component, or is outside the
	// subgraph under test. It is built if asked for, and its faults wait till then.
	unwanted
	startsEagerly
	// simple has no phase but create, and nothing that watches it.
	simple

	singletonsOnly = intercepts | listens | observesInitialized | observesStarted | observesStopping
	buildsEarly    = observesInitialized | fillsChild
)

// roleMethods has a method of each interface that gives its implementers a role.
var roleMethods = [...]struct {
	name  string
	iface any
	role  roles
}{
	{"PostConstruct", (*lifecycle.PostConstructor)(nil), hooked | postConstructs},
	{"PreDestroy", (*lifecycle.PreDestroyer)(nil), hooked},
	{"Close", (*interface{ Close() error })(nil), hooked},
	{"Intercepts", (*lifecycle.Interceptor)(nil), intercepts},
	{"OnEvent", (*lifecycle.Listener)(nil), listens},
	{"OnInitialized", (*lifecycle.InitializedObserver)(nil), observesInitialized},
	{"OnStarted", (*lifecycle.StartedObserver)(nil), observesStarted},
	{"OnStopping", (*lifecycle.StoppingObserver)(nil), observesStopping},
	{"Unregister", (*Registrar)(nil), fillsChild},
}

// rolesOf finds the roles that follow from n's type.
func rolesOf(n *node) roles {
	t := typeOf(n.Type)
	isInterface := t.Kind() == reflect.Interface
	var found roles
	listed := 0
	for rest := n.Data.def.Methods; rest != ""; {
		var name string
		name, rest, _ = strings.Cut(rest, " ")
		if !isInterface && !exported(name) {
			continue // NumMethod does not count it
		}
		listed++
		for i := range roleMethods {
			if m := &roleMethods[i]; m.name == name && fits(n.Type, m.iface) {
				found |= m.role
			}
		}
	}
	if listed == t.NumMethod() && (listed > 0 || n.Pos != "") {
		found |= methodsListed
	} else {
		for _, m := range roleMethods {
			if fits(n.Type, m.iface) {
				found |= m.role
			}
		}
	}
	if isInterface {
		found |= hooked
	}
	if n.Flags&wiring.Registrar == 0 {
		found &^= fillsChild
	}
	return found
}

// castChains finds the interceptors and listeners, and what they rest on.
func (p *plan) castChains() {
	if p.parent != nil {
		from := p.graph.Spaces[0]
		unseen := func(n *node) bool { return !reaches(n, from) }
		p.interceptors = slices.DeleteFunc(slices.Clone(p.parent.interceptors), unseen)
		p.listeners = slices.DeleteFunc(slices.Clone(p.parent.listeners), unseen)
	}
	for _, n := range p.with(singletonsOnly) {
		switch {
		case !n.Flags.Shared():
			p.fault(n, fmt.Errorf("%s is an interceptor, listener or observer, so it must be a singleton, not %s", n, n.Flags.Stereotype()))
			n.Data.roles &^= singletonsOnly
		case n.Data.roles&intercepts != 0:
			p.interceptors = append(p.interceptors, n)
		}
		if n.Data.roles&listens != 0 {
			p.listeners = append(p.listeners, n)
		}
	}
	wiring.Sort(p.interceptors)
	wiring.Sort(p.listeners)
	for k, root := range slices.Concat(p.interceptors, p.listeners) {
		p.walk([]*node{root}, edge.Strong, func(n *node) bool {
			if n.Data.roles&underpins != 0 {
				return false
			}
			n.Data.roles |= underpins
			n.Data.rank = int32(k)
			p.irregular, p.roles = true, p.roles|underpins
			return true
		})
	}
}

// reaches reports whether an interceptor or listener applies to the space s.
func reaches(n *node, s *space) bool {
	for s != nil && s != n.Space && n.Flags&wiring.Private == 0 {
		s = s.Parent
	}
	return s == n.Space
}

// castCosts works out, dependencies first, what building each node involves.
func (p *plan) castCosts() {
	for _, n := range p.graph.Order {
		d := &n.Data
		if eager(n) {
			d.roles |= startsEagerly
		}
		if n.Flags&wiring.Blocks != 0 || d.roles&postConstructs != 0 || len(more(n).Initialize) > 0 || len(p.interceptors) > 0 {
			d.roles |= blocks
		}
		plain := !p.watched() && (d.def.More == nil || onlyDescribes(d.def.More))
		for _, l := range n.Links {
			if l.Group == nil || l.Group.Shape != wiring.Builtin {
				continue
			}
			plain = false
			if l.Group.Type == keyOf[*Container]() {
				d.roles |= holdsContainer | reenters
				p.irregular = true
			}
		}
		for _, e := range n.Edges {
			d.roles |= e.To.Data.roles & reenters
			if e.To.Data.roles&startsEagerly == 0 && d.roles&startsEagerly != 0 && e.Strong() {
				p.demanded = append(p.demanded, e.To)
			}
			switch {
			case e.Kind&wiring.ByProvider != 0:
				d.roles |= reenters
				p.irregular = true
			case e.Kind&wiring.ByInterception != 0:
				d.roles |= blocks
			case !e.To.Flags.Shared():
				d.roles |= e.To.Data.roles & blocks
				plain = plain && e.To.Flags&wiring.Aggregate == 0
			}
		}
		if plain && d.roles&(hooked|blocks|reenters|fillsChild) == 0 {
			d.roles |= simple
		}
		p.hasScoped = p.hasScoped || n.Flags&(wiring.Scoped|wiring.External) == wiring.Scoped
	}
}

// onlyDescribes reports whether m has no code to run on an instance.
func onlyDescribes(m *gen.More) bool {
	return len(m.Members)+len(m.Settings)+len(m.Initialize)+len(m.Destroy)+len(m.Run)+len(m.Serve) == 0
}

// with returns the plan's nodes that have any of the roles, dependencies first.
func (p *plan) with(wanted roles) []*node {
	if p.roles&wanted == 0 {
		return nil
	}
	var found []*node
	for _, n := range p.graph.Order {
		if n.Data.roles&wanted != 0 {
			found = append(found, n)
		}
	}
	return found
}
