package templates

import (
	"cmp"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fitscan/fit/scan/model"
)

const (
	registryPath = "github.com/fitscan/fit/registry"
	genPath      = registryPath + "/gen"
	bootPath     = registryPath + "/boot"
)

// A scope chooses the names in one file so that none hides another.
type scope struct {
	file    *model.File
	taken   map[string]bool // besides file.Taken
	imports map[string]string
	renamed map[string]bool
	// call and receiver are the parameters of closures and of guards.
	call, receiver string
}

func newScope(f *model.File) *scope {
	s := &scope{
		file: f, imports: map[string]string{}, renamed: map[string]bool{},
		taken: map[string]bool{"init": true, "main": true, "opts": true, "ctx": true},
	}
	if f.Module != nil {
		s.taken[f.Module.Name], s.taken["New"], s.taken["Main"] = true, true, true
	}
	if f.Table != nil {
		s.taken[f.Table.Name] = true
		for _, c := range f.Table.Components {
			if c.Generic != nil {
				for _, p := range c.Generic.Params {
					s.taken[p.Name] = true
				}
			}
		}
	}
	s.call, s.receiver = s.claim("c"), s.claim("v")
	return s
}

func (s *scope) declares(name string) bool {
	_, found := slices.BinarySearch(s.file.Taken, name)
	return found
}

// claim returns base, with a number if that is what it takes to be unused.
func (s *scope) claim(base string) string {
	name := numbered(base, func(name string) bool { return s.taken[name] || s.declares(name) || types.Universe.Lookup(name) != nil })
	s.taken[name] = true
	return name
}

// declare is like claim, for the name of a package-level declaration.
func (s *scope) declare(base string) string {
	for {
		if name := s.claim(base); !slices.Contains(s.file.ImportNames, name) {
			return name
		}
	}
}

func numbered(base string, taken func(string) bool) string {
	name := base
	for i := 2; taken(name); i++ {
		name = base + strconv.Itoa(i)
	}
	return name
}

// use imports a package, and returns its name in this file.
func (s *scope) use(path, pkg string) string {
	if s.imports[path] == "" {
		s.imports[path] = s.claim(pkg)
		s.renamed[path] = s.imports[path] != pkg
	}
	return s.imports[path]
}

// importByPath imports the packages of code under names that follow from their
// paths as seen from root, such as internal_orders. Numbering equal names instead
// would let two branches that each add a package choose the same name.
func (s *scope) importByPath(code model.Code, root string) {
	code.Expand(func(path, pkg string) string {
		if path == s.file.PackagePath || s.imports[path] != "" {
			return ""
		}
		rest, name := strings.Split(path, "/"), pkg
		for folder := range strings.SplitSeq(root, "/") {
			if len(rest) == 0 || rest[0] != folder {
				break
			}
			rest = rest[1:]
		}
		if spelled := strings.Join(identifiers(strings.Join(rest, " ")), "_"); len(rest) > 1 && token.IsIdentifier(spelled) {
			name = spelled
		}
		s.imports[path] = s.claim(name)
		s.renamed[path] = s.imports[path] != pkg
		return ""
	})
}

// identifiers splits text into its runs of letters, digits and underscores.
func identifiers(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func (s *scope) gen() string { return s.use(genPath, "gen") }

func (s *scope) code(c model.Code) string {
	return c.Expand(func(path, pkg string) string {
		if path == s.file.PackagePath {
			return ""
		}
		return s.use(path, pkg) + "."
	})
}

// A key is the value that stands for a type in a table. It is a nil pointer to
// Type, unless Gen is set: then a function of that import must make it.
type key struct {
	Type, Gen string
	// Variable has the type, and is given if the type has no name in this file.
	Variable string
}

// typeKey returns nil for no type.
func (s *scope) typeKey(t model.Type) *key {
	if t.Code == "" {
		return nil
	}
	return &key{Type: s.code(t.Code), Gen: when(s.declares("nil"), s.gen())}
}

func (s *scope) typeKeys(list []model.Type) []*key {
	var keys []*key
	for _, t := range list {
		keys = append(keys, s.typeKey(t))
	}
	return keys
}

// flags is a union of constants of package gen.
type flags struct {
	Gen   string
	Names []string
}

// flags drops the empty names, and returns nil if none is left.
func (s *scope) flags(names ...string) *flags {
	if names = slices.DeleteFunc(names, func(name string) bool { return name == "" }); len(names) == 0 {
		return nil
	}
	return &flags{s.gen(), names}
}

// when returns text if ok, and otherwise "".
func when(ok bool, text string) string {
	if ok {
		return text
	}
	return ""
}

// nameLocals gives each variable a name that none of the code beside it uses.
func (s *scope) nameLocals(vars []local, code ...string) {
	used := map[string]bool{s.call: true}
	for _, v := range vars {
		code = append(code, v.Type)
	}
	for _, text := range code {
		for _, word := range identifiers(text) {
			used[word] = true
		}
	}
	for i, v := range vars {
		if !token.IsIdentifier(v.Name) || v.Name == "_" {
			v.Name = "arg"
		}
		vars[i].Name = numbered(v.Name, func(name string) bool { return used[name] })
		used[vars[i].Name] = true
	}
}

// importGroups returns the imports of the standard library, then the others.
func importGroups(imports []model.Import) [][]model.Import {
	slices.SortFunc(imports, func(a, b model.Import) int {
		return cmp.Or(strings.Compare(a.Path, b.Path), strings.Compare(a.Name, b.Name))
	})
	groups := make([][]model.Import, 2)
	for _, imp := range slices.Compact(imports) {
		group := 0
		if first, _, _ := strings.Cut(imp.Path, "/"); strings.Contains(first, ".") {
			group = 1
		}
		groups[group] = append(groups[group], imp)
	}
	return slices.DeleteFunc(groups, func(g []model.Import) bool { return len(g) == 0 })
}

// importList returns what the file has imported so far. A name is spelled out
// unless both the package and its folder have it.
func (s *scope) importList() []model.Import {
	var imports []model.Import
	for importPath, name := range s.imports {
		imports = append(imports, model.Import{Path: importPath, Name: when(name != path.Base(importPath) || s.renamed[importPath], name)})
	}
	return imports
}
