package warn

import (
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A choice is one component that meets one need.
type choice struct {
	asker, winner *model.Node
	need          model.Need
	// wanted is the need's type without collections and handles.
	wanted types.Type
	// losers are the other candidates.
	losers []*model.Node
}

// doubtfulWinners warns of each need that the rules meet with a component which
// its author is unlikely to have meant.
func (c *checker) doubtfulWinners(g Graph) {
	// The types as which each node is taken.
	takenAs := map[int][]string{}
	for _, n := range g.Nodes {
		for i, l := range n.Links {
			for _, target := range l.Targets {
				takenAs[target] = append(takenAs[target], n.Component.Needs[i].Type.Key)
			}
		}
	}
	for _, n := range g.Nodes {
		for i, l := range n.Links {
			need := n.Component.Needs[i]
			if len(l.Targets) != 1 || need.Name != "" || l.Reason == model.Collected || l.Reason == model.Undecided || l.Reason == model.ByListing {
				continue
			}
			ch := choice{asker: n, winner: g.Nodes[l.Targets[0]], need: need, wanted: typeset.Core(c.Types.Type(need.Type.Key))}
			for _, rival := range l.Rivals {
				if contends(g.Nodes[rival], need) {
					ch.losers = append(ch.losers, g.Nodes[rival])
				}
			}
			if c.home(ch.winner.Component) != nil && (c.own(n.Component) || c.own(ch.winner.Component)) && !c.mockWins(ch) {
				c.accidental(ch, slices.ContainsFunc(takenAs[l.Targets[0]], func(key string) bool { return key != need.Type.Key }))
			}
		}
	}
}

// mockWins warns if a stand-in for tests beats a real component, and reports
// whether it did.
func (c *checker) mockWins(ch choice) bool {
	if len(ch.losers) == 0 || ch.winner.Flags&wiring.Conditional != 0 {
		return false
	}
	why := c.forTests(ch.winner)
	genuine := slices.IndexFunc(ch.losers, func(n *model.Node) bool { return why != "" && c.forTests(n) == "" })
	if genuine < 0 || c.forTests(ch.asker) != "" {
		return false
	}
	c.list.At(ch.winner.Component.Pos, "%s, %s, is chosen over %s", ch.winner.Name, why, ch.losers[genuine].Name).Warn(annotations.Mock).
		Note(ch.need.Pos, "%s (%s) gets it as its %s", ch.asker.Name, ch.need.Pos, typeset.Text(ch.wanted)).
		Hint("remove its //fit:component and pass it to registry.Replace in the test, or leave its package out with exclude= on //fit:scan")
	return true
}

var (
	mockPackage = regexp.MustCompile(`^(mock|fake)|(mock|fake)s?$`)
	mockName    = regexp.MustCompile(`(^mock|^fake|Mock|Fake)([A-Z_0-9]|$)`)
	testImport  = regexp.MustCompile(`^testing$|/gomock$|/testify/|/registry/fittest$`)
)

// NamedLikeMock reports whether a declaration or its package has a name such as
// mocks have.
func NamedLikeMock(packageName, name string) bool {
	return mockPackage.MatchString(packageName) && packageName != "faker" || mockName.MatchString(name)
}

// forTests says why n looks like a stand-in for tests, or returns "".
func (c *checker) forTests(n *model.Node) string {
	p := c.home(n.Component)
	switch {
	case p == nil:
		return ""
	case NamedLikeMock(p.Name, c.declared[n.Component].Object().Name()):
		return "which is named like a mock"
	case p.imports(testImport.MatchString):
		return "whose package imports code for tests"
	}
	return ""
}

// commonMethods are those that types of every purpose have.
var commonMethods = strings.Fields(`Read Write Close Seek ReadAt WriteAt ReadFrom WriteTo ReadByte WriteByte WriteString
	Flush Sync String GoString Error Name Len Reset Start Stop Run Ping MarshalText MarshalJSON`)

// accidental warns if the winner seems only to happen to have the methods of the
// interface. hasOtherUse says that something takes it as another type.
func (c *checker) accidental(ch choice, hasOtherUse bool) {
	iface, ok := ch.wanted.Underlying().(*types.Interface)
	if !ok || ch.need.Tag.Key != "" || ch.winner.Flags&(wiring.Preferred|wiring.Default) != 0 || ch.winner.Component.Type.Key == typeset.Key(ch.wanted) {
		return
	}
	general := IsGeneral(iface)
	displaced := slices.IndexFunc(ch.losers, func(n *model.Node) bool { return n.Flags&wiring.Default != 0 })
	var origin *Package // of the interface; nil for the standard library's
	if named := typeset.Base(ch.wanted); named != nil && named.Obj().Pkg() != nil {
		origin = c.byPath[named.Obj().Pkg().Path()]
	}
	home := c.home(ch.winner.Component)
	switch {
	case general && origin == nil:
	case displaced < 0:
		return
	case general && (hasOtherUse || !related(home, origin)):
	case iface.NumMethods() > 1 || !hasOtherUse || related(home, origin) || origin == nil:
		return
	}
	if c.meantAs(ch.winner, ch.wanted) {
		return
	}
	text := typeset.Text(ch.wanted)
	e := c.list.At(ch.need.Pos, "%s gets %s as its %s, only because that has the methods", ch.asker.Name, ch.winner.Name, text).Warn(annotations.Accidental).
		Note(ch.winner.Component.Pos, "%s (%s) is declared as %s", ch.winner.Name, ch.winner.Component.Pos, ch.winner.Component.Type.Text)
	if displaced >= 0 {
		loser := ch.losers[displaced]
		e.Note(loser.Component.Pos, "it displaces the default %s (%s)", loser.Name, loser.Component.Pos).
			Hint("to get the default, ask for it with //fit:inject name=%s", loser.Name)
	} else {
		e.Hint("to get something else, add a component that is declared as %s", text)
	}
	e.Hint("if it is meant, ask for it with //fit:inject name=%s", ch.winner.Name)
}

// IsGeneral reports whether iface has only methods that many types have, such as String.
func IsGeneral(iface *types.Interface) bool {
	return !slices.ContainsFunc(slices.Collect(iface.Methods()), func(m *types.Func) bool { return !slices.Contains(commonMethods, m.Name()) })
}

// related reports whether a and b are one package, or one imports the other.
func related(a, b *Package) bool {
	return a == b || a != nil && b != nil &&
		(a.imports(func(path string) bool { return path == b.Path }) || b.imports(func(path string) bool { return path == a.Path }))
}

// meantAs reports whether the source shows that n is there to be the interface:
// by its name, or by an assertion such as var _ io.Writer = (*T)(nil).
func (c *checker) meantAs(n *model.Node, iface types.Type) bool {
	named, base := typeset.Base(iface), typeset.Base(c.Types.Type(n.Component.Type.Key))
	if named == nil || base == nil {
		return false
	}
	ifaceName, typeName := named.Obj().Name(), base.Obj().Name()
	if strings.HasSuffix(strings.ToLower(typeName), strings.ToLower(ifaceName)) {
		return true
	}
	for _, f := range c.home(n.Component).Files {
		for spec := range nodes[*ast.ValueSpec](f.outline()) {
			if spec.Type != nil && len(spec.Values) == 1 && marks.BaseName(spec.Type).Name == ifaceName && mentions(spec.Values[0], map[string]bool{typeName: true}) {
				return true
			}
		}
	}
	return false
}
