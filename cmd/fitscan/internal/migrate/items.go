package migrate

import (
	"cmp"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan/model"
)

// An item is a word of a use or set directive.
type item struct {
	code model.Code
	// set is the provider set of wire's that it comes from, if any.
	set *types.Var
}

func typeCode(t types.Type) model.Code {
	const end = "\x00" // marks the dot that TypeString puts after a qualifier
	text := types.TypeString(t, func(p *types.Package) string { return string(model.Qualified(p.Path(), p.Name(), end)) })
	return model.Code(strings.NewReplacer(end+".", "", ", ", ",").Replace(text))
}

// items returns what in lists.
func (in *injector) items() (items []item) {
	named := map[*wire.Provider]bool{} // by a binding, which thereby lists them
	for _, p := range in.Steps {
		if p.Kind != wire.Binding || !in.listed[p] {
			continue
		}
		target := in.Source(p.Out)
		code := typeCode(target.Out)
		if in.listed[target] && (target.Kind == wire.Call || target.Kind == wire.Value) {
			code, named[target] = in.itemCode(target), true
		}
		items = append(items, item{model.Code(render("binding", []model.Code{typeCode(p.Out), code})), p.Set})
	}
	for _, p := range in.Steps {
		if p.Kind != wire.Binding && in.listed[p] && !named[p] {
			items = append(items, item{in.itemCode(p), p.Set})
		}
	}
	return items
}

func (in *injector) itemCode(p *wire.Provider) model.Code {
	data := struct {
		Address, All    bool
		Type            model.Code
		Fields, Skipped []*types.Var
	}{Address: p.Address, All: p.AllFields, Fields: p.Fields, Skipped: p.Skipped}
	switch p.Kind {
	case wire.Call:
		return model.Qualified(p.Func.Pkg().Path(), p.Func.Pkg().Name(), p.Func.Name())
	case wire.Value:
		return model.Code(in.values[p])
	case wire.Field:
		data.Type = typeCode(p.In[0])
		return model.Code(render("field", data))
	}
	data.Type = typeCode(p.Named)
	return model.Code(render("literal", data))
}

// A sharedList is a set directive: items that several injectors have in common.
type sharedList struct {
	name  string
	items []item
}

// share moves to a set the items of each of wire's sets that the same injectors
// list. Of several such groups it takes the one that saves most.
func (r *root) share(lists map[*injector][]item) (shared []sharedList) {
	users := map[item][]*injector{}
	var all []item
	for _, in := range r.injectors {
		for _, it := range lists[in] {
			if users[it] = append(users[it], in); len(users[it]) == 2 && it.set != nil {
				all = append(all, it)
			}
		}
	}
	best := map[*types.Var][]item{}
	saving := func(group []item) int { return (len(group) - 1) * (len(users[group[0]]) - 1) }
	for _, it := range all {
		group := slices.DeleteFunc(slices.Clone(all), func(o item) bool { return o.set != it.set || !slices.Equal(users[o], users[it]) })
		if saving(group) > 0 && (best[it.set] == nil || saving(group) > saving(best[it.set])) {
			best[it.set] = group
		}
	}
	for _, set := range slices.SortedFunc(maps.Keys(best), func(a, b *types.Var) int {
		return cmp.Or(cmp.Compare(a.Pkg().Path(), b.Pkg().Path()), cmp.Compare(a.Name(), b.Name()))
	}) {
		list := sharedList{r.setName(set), best[set]}
		for _, in := range users[list.items[0]] {
			rest := slices.DeleteFunc(lists[in], func(it item) bool { return slices.Contains(list.items, it) })
			lists[in] = slices.Insert(rest, 0, item{code: model.Code(list.name)})
		}
		shared = append(shared, list)
	}
	return shared
}

func (r *root) setName(set *types.Var) string {
	if set.Pkg() == r.pkg.Types {
		return set.Name()
	}
	noun := strings.TrimSuffix(set.Name(), "Set")
	if noun == "Provider" || noun == "Wire" {
		noun = ""
	}
	return fresh(r.taken, set.Pkg().Name()+noun+"Set", set.Pkg().Name()+noun+"Providers")
}

// lines spells items for directives in f, as lines of a readable length. The
// items of a package stand together, so that its import path is written once.
func (r *root) lines(f *source.File, items []item) (lines []string) {
	const widest = 100
	packageOf := func(it item) string {
		return cmp.Or(slices.DeleteFunc(it.code.Imports(), func(path string) bool { return path == r.pkg.Path })...)
	}
	items = slices.SortedStableFunc(slices.Values(items), func(a, b item) int { return cmp.Compare(packageOf(a), packageOf(b)) })
	inFile := r.qualifiers(f)
	var inLine map[string]string
	for _, it := range items {
		if last := len(lines) - 1; last >= 0 {
			if line := lines[last] + " " + r.spell(it.code, inLine); len(line) <= widest {
				lines[last] = line
				continue
			}
		}
		inLine = maps.Clone(inFile)
		lines = append(lines, r.spell(it.code, inLine))
	}
	return lines
}

// qualifiers returns the import path that each name stands for in a directive of
// f, once f is edited. The path is empty for the name of several scanned packages.
func (r *root) qualifiers(f *source.File) map[string]string {
	paths := map[string]string{}
	for p, isScanned := range r.scanned {
		if _, several := paths[p.Name]; isScanned && several {
			paths[p.Name] = ""
		} else if isScanned {
			paths[p.Name] = p.Path
		}
	}
	maps.Copy(paths, f.KeptImports())
	return paths
}

// spell qualifies the names in code. An import path that it has to write gives
// the package's name that meaning for the rest of the line.
func (r *root) spell(code model.Code, qualifiers map[string]string) string {
	return code.Expand(func(path, pkg string) string {
		if path == r.pkg.Path {
			return ""
		}
		for _, name := range append([]string{pkg}, slices.Sorted(maps.Keys(qualifiers))...) {
			if qualifiers[name] == path {
				return name + "."
			}
		}
		_, hidden := qualifiers[path]
		if qualifiers[pkg] = path; hidden { // the path alone would be read as another package's name
			return "std/" + path + "."
		}
		return path + "."
	})
}
