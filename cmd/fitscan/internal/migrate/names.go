package migrate

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
)

// chooseNames gives each part its Go name. Tests and other builds have names
// in the package too.
func (r *root) chooseNames(unbuilt []*source.File) {
	r.declared, r.taken = map[string]bool{}, map[string]bool{}
	for _, f := range slices.Concat(r.pkg.Files, unbuilt) {
		if filepath.Dir(f.Path) == r.pkg.Dir && !isWireOutput(f) {
			for _, name := range f.ImportNames() {
				r.taken[name] = true
			}
			for _, name := range topNames(f.AST) {
				r.declared[name], r.taken[name] = true, true
			}
		}
	}
	for _, p := range r.parts {
		base := typeName(p.Out)
		switch {
		case p.form == marked:
			p.ident = p.Func.Name()
		case p.form != written:
		case p.Kind == wire.Call:
			p.ident = r.factoryName(p.Func)
		case p.Kind == wire.Binding:
			p.ident = fresh(r.taken, "bind"+title(base))
		case p.Kind == wire.Field:
			p.ident = fresh(r.taken, "provide"+title(p.Fields[0].Name()))
		case p.Kind == wire.Value:
			p.ident = fresh(r.taken, lower(base)+"Value")
		case p.Kind == wire.Argument:
			p.ident = fresh(r.taken, lower(base)+"Argument")
		default:
			p.ident = fresh(r.taken, "provide"+title(base))
		}
		if p.boxed {
			p.box = fresh(r.taken, lower(base)+"Box")
		}
		if p.form == written {
			r.declared[p.ident], r.declared[p.box] = true, true
		}
	}
}

var verb = regexp.MustCompile(`^([Nn]ew|[Pp]rovide)(\p{Lu}.*)?$`)

// factoryName names the factory that calls fn.
func (r *root) factoryName(fn *types.Func) string {
	noun := title(verb.ReplaceAllString(fn.Name(), "$2"))
	if noun == "" || r.taken["provide"+noun] && fn.Pkg() != r.pkg.Types {
		noun = title(fn.Pkg().Name()) + noun
	}
	return fresh(r.taken, "provide"+noun)
}

// nameOf returns the name by which fit knows the component p.
func (r *root) nameOf(p *part) string {
	if p.Kind == wire.Argument {
		return p.ident
	}
	pkg := r.packageOf(p)
	if slices.ContainsFunc(append(slices.Clip(r.scanned), r.pkg), func(o *source.Package) bool {
		return o.Name == pkg.Name() && o.Path != pkg.Path()
	}) {
		return pkg.Path() + "." + p.ident
	}
	return pkg.Name() + "." + p.ident
}

// packageOf returns the package whose declaration is the component p.
func (r *root) packageOf(p *part) *types.Package {
	if p.form == marked {
		return p.Func.Pkg()
	}
	return r.pkg.Types
}

func topNames(f *ast.File) (names []string) {
	for _, d := range f.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				names = append(names, d.Name.Name)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names = append(names, spec.Name.Name)
				case *ast.ValueSpec:
					for _, id := range spec.Names {
						names = append(names, id.Name)
					}
				}
			}
		}
	}
	return names
}

// fresh takes the first of the names that is free, or else numbers the first.
func fresh(taken map[string]bool, names ...string) string {
	free := func(name string) bool {
		return !taken[name] && token.IsIdentifier(name) && name != "_" && types.Universe.Lookup(name) == nil
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" || name == "_" })
	for n := 2; !slices.ContainsFunc(names, free); n++ {
		names = append(names, names[0]+strconv.Itoa(n))
	}
	name := names[slices.IndexFunc(names, free)]
	taken[name] = true
	return name
}

// variableNames suggests names for a variable of type t.
func variableNames(t types.Type) []string {
	if scan.IsContext(t) {
		return []string{"ctx"}
	}
	name := typeName(t)
	if obj := typeObject(t); obj != nil && obj.Pkg() != nil {
		return []string{lower(name), obj.Pkg().Name() + title(name)}
	}
	return []string{lower(name), "v"}
}

// typeObject returns the declared type that t is, points to or holds, or nil.
func typeObject(t types.Type) *types.TypeName {
	switch t := t.(type) {
	case interface{ Obj() *types.TypeName }:
		return t.Obj()
	case interface{ Elem() types.Type }:
		return typeObject(t.Elem())
	case *types.Basic:
		obj, _ := types.Universe.Lookup(t.Name()).(*types.TypeName)
		return obj
	}
	return nil
}

func typeName(t types.Type) string {
	obj := typeObject(t)
	if obj == nil {
		return "value"
	}
	if _, many := t.(*types.Slice); many {
		return obj.Name() + "s"
	}
	return obj.Name()
}

func title(name string) string {
	runes := []rune(name)
	if len(runes) > 0 {
		runes[0] = unicode.ToUpper(runes[0])
	}
	return string(runes)
}

// lower turns DB into db, and HTTPServer into httpServer.
func lower(name string) string {
	runes := []rune(name)
	for i, c := range runes {
		if !unicode.IsUpper(c) || i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) {
			break
		}
		runes[i] = unicode.ToLower(c)
	}
	return string(runes)
}

var word = regexp.MustCompile(`\.?[\pL_][\pL\pN_]*`)

// namesIn returns the names that a variable would hide from the given code.
func namesIn(code ...string) map[string]bool {
	names := map[string]bool{}
	for _, name := range word.FindAllString(strings.Join(code, " "), -1) {
		names[name] = true // one after a dot keeps it, and so matches no variable
	}
	return names
}
