// Package collect turns the directives of one package into components, and
// makes every check that needs no graph.
package collect

import (
	"cmp"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// An Env is what a Collector knows beyond the package at hand.
type Env interface {
	// Marks returns the directives on obj, of any package, or nil.
	Marks(obj types.Object) *marks.Decl
	// Lookup finds a package-level object as a directive in file would name it.
	// The qualifier is empty, a package name or an import path. The result is nil
	// if the package is known but has no such object.
	Lookup(pkg *types.Package, file *ast.File, qualifier, name string) (types.Object, error)
	// Values returns the package-level variables and constants of pkg, by name.
	// Like Deepen, it may ask for a repeat.
	Values(pkg *types.Package) []types.Object
	// Deepen asks that the structure and methods of t be known. If they are not
	// yet, the Env's owner must repeat the work once they are.
	Deepen(t *types.Named)
	// Explain reports the type errors that spoil obj or node, and whether any do.
	Explain(obj types.Object, node ast.Node) bool
	// Constraint returns the build constraint of the file that declares obj.
	// It is empty throughout the standard library.
	Constraint(obj types.Object) string
	// Importable reports whether the package at from can import pkg without a cycle.
	Importable(from string, pkg *types.Package) bool
	// Standard reports whether pkg is in the standard library.
	Standard(pkg *types.Package) bool
	// Origin returns the file that declares obj, relative to its Go module.
	Origin(obj types.Object) string
	// Site describes the package at path as a place for generated code.
	Site(path string) typeset.Site
}

// ErrOutOfSight is what Lookup returns if the name may be right, but cannot be
// checked from here.
var ErrOutOfSight = errors.New("out of sight")

// A Collector collects the packages of one type-check.
type Collector struct {
	Env    Env
	Types  *typeset.Set
	Report *report.List

	used map[token.Pos]bool
	// oneAtATime is set for vet, which cannot read the directives of other packages.
	oneAtATime bool
}

// New returns a Collector. The Collectors of one scan share used, in which they
// note the marked declarations that take effect.
func New(env Env, list *report.List, used map[token.Pos]bool) *Collector {
	return &Collector{Env: env, Types: typeset.NewSet(), Report: list, used: used}
}

// A Package is what the directives of one package declare.
type Package struct {
	Types *types.Package
	// Components holds the generic ones too.
	Components []*Component
	Extensions []Extension
	Services   []*model.Service
	Injectors  []*Injector

	decls    []*marks.Decl
	defaults wiring.Flags
	// withoutReceiver lists the factory methods of types that are no components.
	// They take effect only if a component inherits them.
	withoutReceiver []*marks.Decl
}

// A Component is a model component with what it takes to resolve it.
type Component struct {
	*model.Component
	// Constraints lists those of the files that it is declared in, sorted.
	Constraints []string
	// Broken is set if it had errors. It still stands in the graph, so that
	// others are not blamed for needing it.
	Broken bool
	// Pattern is the generic component that it is an instance of, with TypeArgs.
	Pattern  *Component
	TypeArgs []types.Type

	subject subject
	typ     types.Type
}

// Position implements wiring.Declaration. c may be nil.
func (c *Component) Position() string {
	if c == nil {
		return ""
	}
	return c.Pos.String()
}

// An Extension is a type with an extension directive.
type Extension struct {
	Type *types.TypeName
	// File is the template's path, relative to the declaring file.
	File string
	Pos  token.Pos
}

// Package collects pkg, whose marked declarations are decls.
func (c *Collector) Package(pkg *types.Package, decls []*marks.Decl) *Package {
	p := &Package{Types: pkg, decls: decls, defaults: Defaults(decls, c.Report)}
	var methods []*marks.Decl
	for _, d := range decls {
		switch {
		case d.Place&(annotations.Package|annotations.Field|annotations.Getter) != 0:
		case d.Get("injector") != nil:
			c.declareInjector(p, d)
		case d.Get("service", "extension") != nil:
			c.promise(p, d)
		case d.Get("decorate", "invoke") != nil:
			c.declareFunction(p, d)
		case !DeclaresComponent(d):
		case d.Place == annotations.Method:
			methods = append(methods, d)
		default:
			c.declare(p, d, nil)
		}
	}
	heirs := c.inherit(p)
	c.factoryMethods(p, methods)
	for _, h := range heirs {
		h.redirectNames(p)
	}
	c.declareProxies(p)
	for _, d := range decls {
		c.checkStray(d)
	}
	c.nameGenerated(p)
	return p
}

// DeclaresComponent reports whether d, which may be nil, makes a component.
func DeclaresComponent(d *marks.Decl) bool {
	return d.Get("component", "external", "contract") != nil || d != nil && d.Place == annotations.Type && d.Get("config") != nil
}

// object returns what d declares, or nil after reporting why there is nothing.
func (c *Collector) object(pkg *types.Package, d *marks.Decl) types.Object {
	obj := pkg.Scope().Lookup(d.Name.Name)
	switch {
	case d.Place == annotations.Method:
		obj = nil
		if owner := pkg.Scope().Lookup(d.Owner); owner != nil && typeset.Base(owner.Type()) != nil {
			for m := range typeset.Base(owner.Type()).Methods() {
				if m.Pos() == d.Name.Pos() {
					obj = m
				}
			}
		}
	case d.Place == annotations.Var && d.Name.Name == "_" && d.Node.(*ast.ValueSpec).Type != nil:
		expr, info := d.Node.(*ast.ValueSpec).Type, &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		var failure types.Error
		if err := types.CheckExpr(c.Report.Fset, pkg, d.File.Package, expr, info); errors.As(err, &failure) {
			c.Report.Errorf(failure.Pos, "%s", failure.Msg)
			return nil
		}
		t := cmp.Or[types.Type](info.Types[expr].Type, types.Typ[types.Invalid])
		failed := func(spec *ast.ImportSpec) bool { return c.Env.Explain(nil, spec) }
		if typeset.Invalid(typeset.Key(t)) && slices.ContainsFunc(d.File.Imports, failed) {
			return nil
		}
		obj = types.NewVar(d.Name.Pos(), pkg, "_", t)
	}
	if obj == nil || obj.Pos() != d.Name.Pos() {
		if !c.Env.Explain(nil, d.Node) {
			c.Report.Errorf(d.Name.Pos(), "generated code cannot refer to %s", d.Name.Name).Hint("give it a name that is unique in its package, and neither _ nor init")
		}
		return nil
	}
	return obj
}

// factoryMethods declares each method that is a component once its receiver is.
func (c *Collector) factoryMethods(p *Package, methods []*marks.Decl) {
	for progress := true; progress; {
		progress = false
		methods = slices.DeleteFunc(methods, func(d *marks.Decl) bool {
			receivers := p.receivers(d.Owner)
			if len(receivers) > 0 {
				c.declare(p, d, receivers)
				progress = true
			}
			return len(receivers) > 0
		})
	}
	p.withoutReceiver = methods
}

// receivers returns the component that is declared on the named type, or else
// the others of p that have that type.
func (p *Package) receivers(owner string) []*Component {
	obj := p.Types.Scope().Lookup(owner)
	if obj == nil || typeset.Base(obj.Type()) == nil {
		return nil
	}
	var found []*Component
	for _, c := range p.Components {
		if base := typeset.Base(c.typ); base != nil && c.Flags.IsComponent() && base.Obj() == typeset.Base(obj.Type()).Obj() {
			if c.subject.obj == obj {
				return []*Component{c}
			}
			found = append(found, c)
		}
	}
	return found
}

// Defaults returns what the defaults directives among decls say.
func Defaults(decls []*marks.Decl, list *report.List) wiring.Flags {
	var flags wiring.Flags
	for _, d := range decls {
		for _, m := range d.All("defaults") {
			for _, a := range m.Args {
				flag, rivals := flagOf[a.Value], lifetimes
				if flag&timings != 0 {
					rivals = timings
				}
				if flags&rivals&^flag != 0 {
					list.Errorf(m.At(a), "the default %s contradicts an earlier default of this package", a.Value).Hint("keep one")
					continue
				}
				flags |= flag
			}
		}
	}
	return flags
}
