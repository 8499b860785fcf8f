// Package typeset answers questions about go/types types: how to spell them,
// which are the same, which implement which, and how a generic one is matched.
package typeset

import (
	"go/types"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

// A Site is a package in which code is to be written.
type Site struct {
	Path string
	// Declares reports whether the package has that name at package level.
	Declares func(name string) bool
}

// Sees reports whether code at s can name obj, a package-level object, field
// or method.
func (s Site) Sees(obj types.Object) bool {
	switch pkg := obj.Pkg(); {
	case pkg == nil:
		return obj.Parent() == nil || !s.Declares(obj.Name())
	case pkg.Path() == s.Path:
		return obj.Name() != "_"
	case obj.Parent() != pkg.Scope():
		return obj.Exported()
	default:
		return obj.Exported() && pkg.Name() != "main" && CanImport(s.Path, pkg.Path())
	}
}

// Spell returns the code for t at s. If s cannot name it, the code is empty and
// obstacle names the part that is out of reach.
func (s Site) Spell(t types.Type) (code model.Code, obstacle string) {
	w := writer{site: &s}
	if w.write(t); w.obstacle != "" {
		return "", w.obstacle
	}
	return model.Code(w.String()), ""
}

// CanImport applies Go's rule for internal folders.
func CanImport(from, path string) bool {
	i := strings.LastIndex("/"+path+"/", "/internal/")
	return i < 0 || i > 0 && strings.HasPrefix(from+"/", path[:i])
}

// Name returns the code for a package-level object.
func Name(obj types.Object) model.Code {
	if obj.Pkg() == nil {
		return model.Code(obj.Name())
	}
	return model.Qualified(obj.Pkg().Path(), obj.Pkg().Name(), obj.Name())
}

// Key returns a text that is equal for identical types, and only for them.
func Key(t types.Type) string {
	w := writer{paths: true}
	w.write(t)
	return w.String()
}

// Text spells t for people: without aliases, and with package names.
func Text(t types.Type) string {
	var w writer
	w.write(t)
	return w.String()
}

const invalid = "‹invalid›"

// Invalid reports whether the type with the given Key or Text has an error in it.
func Invalid(key string) bool { return strings.Contains(key, invalid) }

// Mentions returns the defined types that t is written with.
func Mentions(t types.Type) []*types.Named {
	var found []*types.Named
	w := writer{visit: func(n *types.Named) { found = append(found, n) }}
	w.write(t)
	return found
}

// A writer spells types: as code if it has a site, else as keys or text.
type writer struct {
	strings.Builder
	site     *Site
	paths    bool
	visit    func(*types.Named)
	obstacle string
}

func (w *writer) put(parts ...string) {
	for _, p := range parts {
		w.WriteString(p)
	}
}

func (w *writer) write(t types.Type) {
	switch t := t.(type) {
	case *types.Alias:
		if w.site != nil && w.site.Sees(t.Obj()) && !Invalid(Key(t)) {
			w.named(t.Obj(), t.TypeArgs())
		} else {
			w.write(t.Rhs())
		}
	case *types.Named:
		if w.visit != nil {
			w.visit(t)
		}
		w.named(t.Obj(), t.TypeArgs())
	case *types.TypeParam:
		w.put(t.Obj().Name())
	case *types.Basic:
		w.basic(t)
	case *types.Pointer:
		w.put("*")
		w.write(t.Elem())
	case *types.Slice:
		w.put("[]")
		w.write(t.Elem())
	case *types.Array:
		w.put("[", strconv.FormatInt(t.Len(), 10), "]")
		w.write(t.Elem())
	case *types.Map:
		w.put("map[")
		w.write(t.Key())
		w.put("]")
		w.write(t.Elem())
	case *types.Chan:
		w.put([...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()])
		if inner, ok := types.Unalias(t.Elem()).(*types.Chan); ok && inner.Dir() == types.RecvOnly {
			w.put("(")
			defer w.put(")")
		}
		w.write(t.Elem())
	case *types.Signature:
		w.put("func")
		w.signature(t)
	case *types.Struct:
		w.structure(t)
	case *types.Interface:
		w.iface(t)
	case *types.Union:
		for i := range t.Len() {
			w.separate(i, " | ")
			if t.Term(i).Tilde() {
				w.put("~")
			}
			w.write(t.Term(i).Type())
		}
	default:
		w.put(invalid)
		w.obstacle = invalid
	}
}

func (w *writer) separate(i int, by string) {
	if i > 0 {
		w.put(by)
	}
}

func (w *writer) basic(t *types.Basic) {
	switch {
	case t.Kind() == types.Invalid || t.Info()&types.IsUntyped != 0:
		w.write(nil)
	case t.Kind() == types.UnsafePointer:
		w.named(types.Unsafe.Scope().Lookup("Pointer"), nil)
	case w.site == nil:
		w.put(types.Typ[t.Kind()].Name()) // byte is uint8
	default:
		w.named(types.Universe.Lookup(t.Name()), nil)
	}
}

func (w *writer) named(obj types.Object, args *types.TypeList) {
	switch {
	case w.site != nil:
		if w.put(string(Name(obj))); !w.site.Sees(obj) {
			w.obstacle = Qualify(obj)
		}
	case w.paths && obj.Pkg() != nil:
		w.put(obj.Pkg().Path(), ".", obj.Name())
	default:
		w.put(Qualify(obj))
	}
	if args.Len() > 0 {
		w.put("[")
		for i := range args.Len() {
			if w.separate(i, ","); w.site != nil {
				w.separate(i, " ")
			}
			w.write(args.At(i))
		}
		w.put("]")
	}
}

// Qualify returns "package.Name".
func Qualify(obj types.Object) string {
	if obj.Pkg() == nil {
		return obj.Name()
	}
	return obj.Pkg().Name() + "." + obj.Name()
}

func (w *writer) signature(sig *types.Signature) {
	w.put("(")
	for i := range sig.Params().Len() {
		w.separate(i, ", ")
		t := sig.Params().At(i).Type()
		if slice, ok := t.(*types.Slice); ok && sig.Variadic() && i == sig.Params().Len()-1 {
			w.put("...")
			t = slice.Elem()
		}
		w.write(t)
	}
	w.put(")")
	results := sig.Results()
	if results.Len() > 1 {
		w.put(" (")
		defer w.put(")")
	} else if results.Len() == 1 {
		w.put(" ")
	}
	for i := range results.Len() {
		w.separate(i, ", ")
		w.write(results.At(i).Type())
	}
}

// member writes the name of a field or method. An unexported one belongs to its package.
func (w *writer) member(obj types.Object) {
	if w.paths {
		w.put(obj.Id())
		return
	}
	if w.put(obj.Name()); w.site != nil && !obj.Exported() && obj.Pkg().Path() != w.site.Path {
		w.obstacle = Qualify(obj)
	}
}

func (w *writer) structure(t *types.Struct) {
	w.put("struct{")
	for i := range t.NumFields() {
		w.separate(i, "; ")
		if f := t.Field(i); !f.Embedded() {
			w.member(f)
			w.put(" ")
		} else if w.paths {
			w.put(f.Id(), "=")
		}
		if w.write(t.Field(i).Type()); t.Tag(i) != "" {
			w.put(" ", strconv.QuoteToASCII(t.Tag(i)))
		}
	}
	w.put("}")
}

func (w *writer) iface(t *types.Interface) {
	if t.IsImplicit() {
		w.write(t.EmbeddedType(0))
		return
	}
	if w.site == nil && t.Empty() {
		w.put("any")
		return
	}
	w.put("interface{")
	methods, n := t.Methods(), 0
	if w.site != nil || !t.IsMethodSet() { // as written, rather than flattened
		methods = t.ExplicitMethods()
		for e := range t.EmbeddedTypes() {
			w.separate(n, "; ")
			w.write(e)
			n++
		}
	}
	for m := range methods {
		w.separate(n, "; ")
		w.member(m)
		w.signature(m.Signature())
		n++
	}
	w.put("}")
}
