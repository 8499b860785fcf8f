package warn

import (
	"go/ast"
	"go/token"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// A Lookup is a call of registry.Get, Named, Tagged, Only or Refresh that can be checked.
type Lookup struct {
	Pos  token.Pos
	File *File
	// Func is the name of the function that is called.
	Func string
	// Tag and Name are nil unless the function takes one. Name may be no constant.
	Type, Tag, Name ast.Expr
}

// Registered describes what a program registers by hand, which no graph shows.
type Registered struct {
	// typeNames holds the identifier of each type that the syntax reveals.
	typeNames map[string]bool
	// some is set if anything is registered, and unknown if any type is not revealed.
	some, unknown bool
}

// MayMeet reports whether something registered by hand could answer l.
// isInterface describes l's type.
func (r *Registered) MayMeet(l Lookup, isInterface bool) bool {
	return r.unknown || r.some && (isInterface || l.Name != nil || mentions(l.Type, r.typeNames))
}

// Lookups returns the lookups in f, and adds f's registrations to r.
func (f *File) Lookups(r *Registered) []Lookup {
	if !f.mayHold(strconv.Quote(typeset.RegistryPath)) {
		return nil
	}
	file := f.withBodies()
	registry := importName(file, typeset.RegistryPath, "")
	var lookups []Lookup
	for _, decl := range file.Decls {
		var locals map[string]bool
		for call := range nodes[*ast.CallExpr](decl) {
			name, typeArgs := registryCall(call, registry)
			l := Lookup{Pos: call.Pos(), File: f, Func: name}
			switch {
			case name == "Instance" || name == "Factory" || name == "Class":
				r.add(call, typeArgs)
				continue
			case name == "Link": // it brings a name, and no type that the tree does not have
				r.some = true
				continue
			case (name == "Get" || name == "Only" || name == "Refresh") && len(typeArgs) == 1:
			case name == "Tagged" && len(typeArgs) == 2:
				l.Tag = typeArgs[1]
			case name == "Named" && len(typeArgs) == 1 && len(call.Args) == 2:
				if l.Name = localConstant(decl, call.Args[1]); !mayBeConstant(l.Name) || mentions(l.Name, localNames(decl)) {
					continue
				}
			default:
				continue
			}
			if locals == nil {
				locals = localTypes(decl)
			}
			if l.Type = typeArgs[0]; !mentions(l.Type, locals) && (l.Tag == nil || !mentions(l.Tag, locals)) && !entersChild(decl) {
				lookups = append(lookups, l)
			}
		}
	}
	return lookups
}

// lookupTypes yields the function's name and the wanted type for every lookup in f,
// also for those that cannot be checked.
func (f *File) lookupTypes() iter.Seq2[string, ast.Expr] {
	return func(yield func(string, ast.Expr) bool) {
		if !f.mayHold(strconv.Quote(typeset.RegistryPath)) {
			return
		}
		registry := importName(f.outline(), typeset.RegistryPath, "")
		for call := range nodes[*ast.CallExpr](f.withBodies()) {
			if name, typeArgs := registryCall(call, registry); len(typeArgs) > 0 && !yield(name, typeArgs[0]) {
				return
			}
		}
	}
}

// localConstant returns the value of e if that names a constant declared within decl,
// and nothing else there has its name. Otherwise it returns e.
func localConstant(decl ast.Decl, e ast.Expr) ast.Expr {
	id, ok := e.(*ast.Ident)
	if !ok {
		return e
	}
	var declarations []*ast.Ident
	for declared := range declaredNames(decl) {
		if declared.Name == id.Name {
			declarations = append(declarations, declared)
		}
	}
	for group := range nodes[*ast.GenDecl](decl) {
		for spec := range nodes[*ast.ValueSpec](group) {
			if group.Tok == token.CONST && len(spec.Values) == 1 && slices.Equal(spec.Names, declarations) && spec.End() < id.Pos() {
				return spec.Values[0]
			}
		}
	}
	return e
}

// mayBeConstant reports whether e is a literal, a name that may stand for one, or a sum of those.
func mayBeConstant(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return mayBeConstant(e.X) && mayBeConstant(e.Y)
	case *ast.BasicLit, *ast.Ident, *ast.SelectorExpr:
		return true
	}
	return false
}

// registryCall returns the name and type arguments of the function that is
// called, if it is one of the package that the file calls registry.
func registryCall(call *ast.CallExpr, registry string) (name string, typeArgs []ast.Expr) {
	fn := call.Fun
	switch instance := fn.(type) {
	case *ast.IndexExpr:
		fn, typeArgs = instance.X, []ast.Expr{instance.Index}
	case *ast.IndexListExpr:
		fn, typeArgs = instance.X, instance.Indices
	}
	switch fn := fn.(type) {
	case *ast.Ident:
		if registry == "." {
			return fn.Name, typeArgs
		}
	case *ast.SelectorExpr:
		if id, ok := fn.X.(*ast.Ident); ok && id.Name == registry {
			return fn.Sel.Name, typeArgs
		}
	}
	return "", nil
}

// add notes a call that makes a registration.
func (r *Registered) add(call *ast.CallExpr, typeArgs []ast.Expr) {
	var t ast.Expr
	if len(typeArgs) > 0 {
		t = typeArgs[0]
	} else if len(call.Args) == 2 {
		t = literalType(call.Args[1])
		if build, ok := call.Args[1].(*ast.FuncLit); ok && build.Type.Results.NumFields() > 0 {
			t = build.Type.Results.List[0].Type
		}
	}
	if r.typeNames == nil {
		r.typeNames = map[string]bool{}
	}
	// One letter is most likely a type parameter.
	if r.some = true; t == nil || len(marks.BaseName(t).Name) == 1 {
		r.unknown = true
	} else {
		r.typeNames[marks.BaseName(t).Name] = true
	}
}

// localTypes returns the type parameters of decl, and the types declared in it.
func localTypes(decl ast.Decl) map[string]bool {
	names := map[string]bool{}
	for spec := range nodes[*ast.TypeSpec](decl) {
		names[spec.Name.Name] = true
	}
	fn, ok := decl.(*ast.FuncDecl)
	if !ok {
		return names
	}
	if fn.Type.TypeParams != nil {
		maps.Copy(names, localNames(fn.Type.TypeParams))
	}
	if fn.Recv.NumFields() > 0 {
		receiver := fn.Recv.List[0].Type
		for id := range nodes[*ast.Ident](receiver) {
			if id != marks.BaseName(receiver) {
				names[id.Name] = true
			}
		}
	}
	return names
}

// entersChild reports whether decl may look into a child container, whose module
// need not be part of the scan.
func entersChild(decl ast.Decl) bool {
	for call := range nodes[*ast.CallExpr](decl) {
		if selector, ok := call.Fun.(*ast.SelectorExpr); ok && (selector.Sel.Name == "Child" && len(call.Args) == 1 || selector.Sel.Name == "Load" && len(call.Args) >= 3) {
			return true
		}
	}
	return false
}
