package resolve

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// A Listing is what the use directives of one injector name.
type Listing struct {
	// Sets holds the components of the sets that it uses.
	Sets map[string][]*collect.Component
	// all lists the components, and added those of them that the root does not scan.
	all, added []*collect.Component
	// direct holds the items that stand on the injector itself.
	direct []listedItem
}

type listedItem struct {
	pos        token.Pos
	text       string
	components []*collect.Component
}

// A lister reads the items of one injector.
type lister struct {
	Listing
	*collect.Collector
	world    World
	root     Root
	injector *collect.Injector
	home     *collect.Package

	// byObject and byName find scanned components. made holds the added ones by what
	// they stand for, so that naming one twice gives no rival.
	byObject map[types.Object]*collect.Component
	byName   map[string][]*collect.Component
	made     map[string]*collect.Component
	failed   bool
}

// List reads the use directives of in, which stands in the package home. It
// returns nil after an error, or if the work has to be repeated.
func List(c *collect.Collector, world World, root Root, home *collect.Package, in *collect.Injector) *Listing {
	l := &lister{
		Listing: Listing{Sets: map[string][]*collect.Component{}}, Collector: c, world: world, root: root, injector: in, home: home,
		byObject: map[types.Object]*collect.Component{}, byName: map[string][]*collect.Component{}, made: map[string]*collect.Component{},
	}
	for _, m := range root.Members {
		for _, comp := range m.Components {
			if ctor := comp.Constructor(); ctor != nil {
				l.byObject[ctor] = comp
			}
			if comp.Flags&wiring.Around == 0 {
				l.byObject[comp.Object()] = comp
			}
			for _, name := range append([]string{comp.Name}, comp.Aliases...) {
				l.byName[name] = append(l.byName[name], comp)
			}
		}
	}
	for _, m := range in.Decl.All("use") {
		l.direct = append(l.direct, l.line(in.Decl, m, m.Args)...)
	}
	if l.failed {
		return nil
	}
	return &l.Listing
}

// fullName matches a Go name that is qualified by an import path.
var fullName = regexp.MustCompile(`([\pL_][\pL\pN_.~-]*/[\pL\pN_./~-]+|[\pL_][\pL\pN_.~-]*)\.([\pL_][\pL\pN_]*)`)

// line reads the arguments of one directive. After an import path, the package's
// name stands for that path until the end of the line.
func (l *lister) line(d *marks.Decl, m *marks.Mark, args []annotations.Arg) (items []listedItem) {
	paths := l.qualifiers(d.File)
	expand := func(text string) string {
		if l.packages(text, false) != nil || l.byOwnName(text) != nil {
			return text
		}
		return fullName.ReplaceAllStringFunc(text, func(ref string) string {
			qualifier, name := collect.SplitReference(ref)
			if path, known := paths[qualifier]; known {
				return cmp.Or(path, qualifier) + "." + name
			}
			path := strings.TrimPrefix(qualifier, collect.PathPrefix)
			pkg, err := l.world.PackageName(path)
			if err != nil {
				return ref
			}
			paths[pkg] = asQualifier(path)
			return paths[pkg] + "." + name
		})
	}
	for _, arg := range args {
		text := strings.TrimPrefix(arg.Key+"="+arg.Value, "=")
		arg.Key = expand(arg.Key)
		arg.Value = expand(arg.Value)
		it := l.Item(l.injector, l.home.Types, d, m, arg)
		var found []*collect.Component
		if arg.Key != "" {
			found = l.binding(it, arg)
		} else {
			found = l.word(it, arg.Value)
		}
		l.failed = l.failed || len(found) == 0 || slices.Contains(found, nil)
		l.all, items = append(l.all, found...), append(items, listedItem{it.Pos(), text, found})
	}
	return items
}

// asQualifier spells an import path so that it cannot be taken for a package's name.
func asQualifier(path string) string {
	if strings.Contains(path, "/") {
		return path
	}
	return collect.PathPrefix + path
}

// qualifiers returns what the names of the root's packages stand for: what other
// roots scan has no bearing on an injector. The path is empty for a name that an
// import of file or several packages have, which is looked up as in any directive.
func (l *lister) qualifiers(file *ast.File) map[string]string {
	paths := map[string]string{}
	for _, spec := range file.Imports {
		if spec.Name != nil {
			paths[spec.Name.Name] = ""
		} else if name, err := l.world.PackageName(strings.Trim(spec.Path.Value, "\"`")); err == nil {
			paths[name] = ""
		}
	}
	for _, m := range l.root.Members {
		name := m.Types.Name()
		if _, taken := paths[name]; taken || m.Package == l.home {
			paths[name] = ""
		} else {
			paths[name] = asQualifier(m.Types.Path())
		}
	}
	return paths
}

var (
	literalItem = regexp.MustCompile(`^(&?)([^{}&]+)\{([^{}]*)\}$`)
	fieldItem   = regexp.MustCompile(`^(&?)\((.+)\)\.([\pL_][\pL\pN_]*)$`)
	nameItem    = regexp.MustCompile(`^[\pL_][\pL\pN_./~-]*$`)
)

// word returns the components that an item without = stands for.
func (l *lister) word(it collect.Item, text string) []*collect.Component {
	if found, isSet := l.set(it, text); isSet {
		return found
	}
	if named := l.byOwnName(text); named != nil {
		return named
	}
	if members := l.packages(text, true); members != nil {
		var found []*collect.Component
		for _, m := range members {
			found = append(found, m.Components...)
		}
		if len(found) == 0 {
			l.Report.Errorf(it.Pos(), "%s has no components", text).Hint("mark its providers //fit:component, or name them one by one")
		}
		return found
	}
	literal, field := literalItem.FindStringSubmatch(text), fieldItem.FindStringSubmatch(text)
	switch {
	case literal != nil:
		if t := it.Type(literal[2]); t != nil {
			return l.add(literal[1]+typeset.Key(t)+"{"+literal[3]+"}", func() *collect.Component {
				return it.Literal(t, literal[1] != "", strings.FieldsFunc(literal[3], func(r rune) bool { return r == ',' }))
			})
		}
	case field != nil:
		if t := it.Type(field[2]); t != nil {
			return l.add(field[1]+"("+typeset.Key(t)+")."+field[3], func() *collect.Component { return it.Field(t, field[3], field[1] != "") })
		}
	case strings.HasPrefix(text, ".") || strings.HasSuffix(text, "/..."):
		l.Report.Errorf(it.Pos(), "%s matches no package that this root scans", text).Hint("add it to //fit:scan")
	case !nameItem.MatchString(text):
		l.Report.Errorf(it.Pos(), "%s names no provider", text).
			Hint("write Func, pkg.Func, ./package, a set, &T{A,B}, &T{*}, (*T).Field or Interface=provider, without spaces")
	default:
		if obj := it.Object(text); obj != nil {
			return l.provider(it, obj)
		}
	}
	return nil
}

// byOwnName returns the component that has the name, if that is no Go name: an
// explicit one, an alias, or that of a factory method.
func (l *lister) byOwnName(name string) []*collect.Component {
	named := l.byName[name]
	if len(named) == 1 && (named[0].Name != name || named[0].Flags&wiring.Named != 0 || strings.Count(name, ".") > 1) {
		return named
	}
	return nil
}

// set returns the components of the package's set with that name, if there is one.
func (l *lister) set(it collect.Item, name string) (found []*collect.Component, isSet bool) {
	if found, isSet = l.Sets[name]; isSet {
		if found == nil && !l.failed { // it is still being read
			l.Report.Errorf(it.Pos(), "the set %s holds itself", name).Hint("remove it here")
		}
		return found, true
	}
	for _, d := range l.home.Decls() {
		for _, m := range d.All("set") {
			if m.Args[0].Key == "" && m.Args[0].Value == name {
				l.Sets[name], isSet = nil, true
				for _, item := range l.line(d, m, m.Args[1:]) {
					found = append(found, item.components...)
				}
			}
		}
	}
	if isSet {
		l.Sets[name] = found
	}
	return found, isSet
}

// packages returns the scanned packages that text matches as a pattern or, if
// byName is set, as the name of a package that no declaration hides.
func (l *lister) packages(text string, byName bool) []Member {
	prefix, tree := strings.CutSuffix(text, "/...")
	if strings.HasPrefix(prefix, ".") {
		prefix = path.Join(l.root.Path, prefix)
	}
	byName = byName && token.IsIdentifier(text) && !l.Env.Site(l.root.Path).Declares(text)
	var found []Member
	for _, m := range l.root.Members {
		if at := m.Types.Path(); at == prefix && !token.IsIdentifier(text) || tree && strings.HasPrefix(at+"/", prefix+"/") || byName && m.Types.Name() == text {
			found = append(found, m)
		}
	}
	return found
}

func (l *lister) provider(it collect.Item, obj types.Object) []*collect.Component {
	if c := l.byObject[obj]; c != nil {
		return []*collect.Component{c}
	}
	if obj.Pkg() == l.home.Types && obj.Name() == l.injector.Name {
		l.Report.Errorf(it.Pos(), "injector %s would call itself", obj.Name()).Hint("remove it from the list")
		return nil
	}
	return l.add(string(typeset.Name(obj)), func() *collect.Component { return it.Provider(obj) })
}

// add returns the component that key stands for, and makes it the first time.
func (l *lister) add(key string, create func() *collect.Component) []*collect.Component {
	if l.made[key] == nil {
		if l.made[key] = create(); l.made[key] == nil {
			return nil
		}
		l.added = append(l.added, l.made[key])
	}
	return []*collect.Component{l.made[key]}
}

// binding reads Interface=Type and Interface=provider.
func (l *lister) binding(it collect.Item, arg annotations.Arg) []*collect.Component {
	iface := it.Type(arg.Key)
	var target types.Type
	var named []*collect.Component
	var obj types.Object
	isName := nameItem.MatchString(arg.Value)
	if isName && l.byOwnName(arg.Value) == nil {
		if obj = it.Object(arg.Value); obj == nil {
			return nil
		}
	}
	if _, isType := obj.(*types.TypeName); isType && l.byObject[obj] == nil || !isName && !literalItem.MatchString(arg.Value) && !fieldItem.MatchString(arg.Value) {
		target = it.Type(arg.Value)
	} else if named = l.word(it, arg.Value); len(named) > 1 || len(named) == 1 && named[0].Generic != nil {
		l.Report.Errorf(it.Pos(), "%s is not one provider of one type", arg.Value).Hint("name the type that is to serve as %s", arg.Key)
		return nil
	}
	if iface == nil || target == nil && len(named) == 0 {
		return nil
	}
	bound := it.Binding(iface, target, append(named, nil)[0])
	if bound == nil {
		return nil
	}
	key := bound.Type.Key + "=" + bound.Needs[0].Type.Key + " " + bound.Needs[0].Name
	return append(l.add(key, func() *collect.Component { return bound }), named...)
}
