package calls

import (
	"encoding/json"
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// An Accessor is a declaration to generate for an injector in another package.
type Accessor struct {
	*model.Accessor
	// Host is the import path of the package that gets it. That is Origin, or a
	// bridge to Origin.
	Host, Origin string
	// Constraint is that of the file which declares what it leads to.
	Constraint string
}

// A World is what accessors need to know about packages.
type World interface {
	// Imports reports whether the package at from imports to, even indirectly.
	Imports(from, to string) bool
	// Suffix returns what sets the root's names in the package at path apart from
	// those of other roots. It is empty if the root may not write there.
	Suffix(path string) string
}

// Names gives the accessors of one root their names, for all its injectors and builds.
type Names struct {
	World World
	// byContent holds the names that are given, and taken the same by package.
	byContent map[string]string
	taken     map[string]bool
}

// NewNames returns the Names of a root that has no accessors yet.
func NewNames(w World) *Names {
	return &Names{World: w, byContent: map[string]string{}, taken: map[string]bool{}}
}

func (r *reacher) fail(format string, args ...any) report.Entry {
	return r.injection.Errorf(r.at, r.at.Data.Pos, "injector %s cannot reach %s: %s", r.injection.Name, r.at.Data.Name, fmt.Sprintf(format, args...))
}

// declare adds a to the package of obj, and returns the code for its name.
func (r *reacher) declare(obj types.Object, noun string, a *model.Accessor) model.Code {
	return r.declareIn(obj.Pkg().Path(), obj, noun, a)
}

func (r *reacher) declareIn(host string, obj types.Object, noun string, a *model.Accessor) model.Code {
	origin := obj.Pkg().Path()
	suffix := r.names.World.Suffix(origin)
	if suffix == "" {
		r.fail("%s is unexported or internal, and fitscan does not write to %s", obj.Name(), origin).
			Hint("scan that package, if it is yours; otherwise name an exported provider with //fit:use")
	}
	content, _ := json.Marshal(a) // it is plain data
	key := host + " " + string(content)
	if r.names.byContent[key] == "" {
		name := "Fit" + noun + suffix
		for i := 2; r.names.taken[host+" "+name] || r.env.Site(host).Declares(name); i++ {
			name = "Fit" + noun + strconv.Itoa(i) + suffix
		}
		r.names.byContent[key], r.names.taken[host+" "+name] = name, true
	}
	a.Name = r.names.byContent[key]
	r.accessors = append(r.accessors, &Accessor{Accessor: a, Host: host, Origin: origin, Constraint: r.constraint(obj)})
	return model.Qualified(host, obj.Pkg().Name(), a.Name)
}

// constraint returns the one under which an accessor for obj compiles.
func (r *reacher) constraint(obj types.Object) string {
	if x := r.env.Constraint(obj); x != "" || len(r.at.Data.Constraints) == 0 {
		return x
	}
	return "(" + strings.Join(r.at.Data.Constraints, ") && (") + ")"
}

// export returns the call, as yet without arguments, of an exported name in the
// package of obj. Where an internal folder is in the way, it goes through a bridge:
// a package beside that folder, which hands the function or type on.
func (r *reacher) export(obj types.Object, name model.Code, typeArgs []types.Type, isType bool) *model.Expr {
	at := obj.Pkg().Path()
	r.checkImports(name)
	for !typeset.CanImport(r.site.Path, at) {
		i := strings.LastIndex(at+"/", "/internal/")
		if i < 0 {
			r.fail("%s is internal", at)
			break
		}
		at = at[:i] + "/fitbridge" + at[i+len("/internal"):]
		noun := name.Expand(func(string, string) string { return "" })
		a := &model.Accessor{Subject: obj.Pkg().Name() + "." + noun, Forward: name}
		if isType {
			a.Alias, a.Forward = name, ""
		}
		a.TypeArgs = r.spellIn(at, typeArgs)
		noun = strings.TrimSuffix(strings.TrimPrefix(noun, "Fit"), r.names.World.Suffix(obj.Pkg().Path()))
		name, typeArgs = r.declareIn(at, obj, noun, a), nil
	}
	e := &model.Expr{Form: model.Call, Operand: global(name)}
	for _, t := range typeArgs {
		e.TypeArgs = append(e.TypeArgs, r.spell(t))
	}
	return e
}

// spellIn returns the code for types in the bridge at path, which may need
// accessors of its own to name them.
func (r *reacher) spellIn(path string, list []types.Type) (codes []model.Code) {
	defer func(site typeset.Site) { r.site = site }(r.site)
	r.site = r.env.Site(path)
	for _, t := range list {
		codes = append(codes, r.spell(t))
	}
	return codes
}

// A writer fills in an accessor that is a function, in the package of hidden.
type writer struct {
	*reacher
	hidden types.Object
	site   typeset.Site
	a      *model.Accessor
}

func (r *reacher) writer(hidden types.Object, params *types.TypeParamList) writer {
	w := writer{r, hidden, r.env.Site(hidden.Pkg().Path()), &model.Accessor{}}
	for p := range params.TypeParams() {
		w.a.TypeParams = append(w.a.TypeParams, model.TypeParam{Name: p.Obj().Name(), Constraint: w.spell(p.Constraint())})
	}
	return w
}

// writerOn is writer for a member of t. For an instance of a generic type, it also
// returns the generic type that the accessor takes, and the arguments to call it with.
func (r *reacher) writerOn(hidden types.Object, t types.Type) (writer, types.Type, []types.Type) {
	base := typeset.Base(t)
	if base == nil || base.TypeArgs().Len() == 0 {
		return r.writer(hidden, nil), t, nil
	}
	var params []types.Type
	for p := range base.Origin().TypeParams().TypeParams() {
		params = append(params, p)
	}
	generic, _ := types.Instantiate(nil, base.Origin(), params, false) // fails only if it validates
	if typeset.IsPointer(t) {
		generic = types.NewPointer(generic)
	}
	return r.writer(hidden, base.Origin().TypeParams()), generic, slices.Collect(base.TypeArgs().Types())
}

func (w writer) spell(t types.Type) model.Code {
	code, obstacle := w.site.Spell(t)
	if obstacle != "" {
		w.fail("generated code in %s cannot name %s", w.site.Path, obstacle).Hint("export it, outside any internal folder")
	}
	return code
}

func (w writer) typeArgs() (args []model.Code) {
	for _, p := range w.a.TypeParams {
		args = append(args, model.Code(p.Name))
	}
	return args
}

func (w writer) param(name string, t types.Type) *model.Expr {
	v := &model.Var{ID: len(w.a.Params), Names: append([]string{name}, namesFor(t)...), Type: w.spell(t), Read: true}
	w.a.Params = append(w.a.Params, v)
	return local(v)
}

func (w writer) result(t types.Type) { w.a.Results = append(w.a.Results, w.spell(t)) }

// signature adds the parameters and results of sig, and returns the arguments that pass them on.
func (w writer) signature(sig *types.Signature) (args []model.Arg) {
	for v := range sig.Params().Variables() {
		args = append(args, model.Arg{Value: w.param(v.Name(), v.Type())})
	}
	if w.a.Variadic = sig.Variadic(); sig.Variadic() {
		args[len(args)-1].Spread = true
	}
	for v := range sig.Results().Variables() {
		w.result(v.Type())
	}
	return args
}

func (w writer) declare(noun, subject string, body *model.Step) model.Code {
	w.a.Subject, w.a.Body = subject, body
	return w.reacher.declare(w.hidden, noun, w.a)
}
