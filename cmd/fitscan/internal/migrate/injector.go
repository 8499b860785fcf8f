package migrate

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
)

// injector replaces the body of in with one over fit.
func (w pen) injector(in *wire.Injector) {
	result := w.partOf[in.Result]
	newContainer, typ := w.qualified(w.pkg.Path+"/"+registryDir, registryDir, "New"), w.componentType(result)
	failed := zero(in.Out, w.typ(in.Out))
	code := []string{newContainer, typ, failed, w.registry("Get")}
	var background string
	if in.Cleanup {
		background = w.qualified("context", "context", "Background")
	}
	for _, p := range w.parts {
		code = append(code, p.box)
	}
	taken := namesIn(append(code, background)...)
	params := w.parameters(in, taken)

	var supplies []string
	var ctx string
	for i, n := range in.Arguments {
		switch p := w.partOf[n]; {
		case p == nil:
		case p.form == lookup:
			ctx = params[i]
		case p.boxed:
			supplies = append(supplies, fmt.Sprintf("%s(%s{%s})", w.registry("Supply"), p.box, params[i]))
		default:
			supplies = append(supplies, fmt.Sprintf("%s(%s)", w.registry("Supply"), params[i]))
		}
	}
	if in.Fail && params[len(params)-1] == "err" {
		delete(taken, "err") // the result can serve
	}
	c, err, cleanup := fresh(taken, "c", "container"), fresh(taken, "err"), ""
	var b strings.Builder
	check := func(first, cause string) {
		exit := "panic(" + cause + ")"
		if in.Fail && in.Cleanup {
			exit = "return " + failed + ", nil, " + cause
		} else if in.Fail {
			exit = "return " + failed + ", " + cause
		}
		fmt.Fprintf(&b, "if %s != nil {\n%s%s\n}\n", err, first, exit)
	}
	for _, group := range in.File.AST.Comments {
		if in.Decl.Body.Pos() < group.Pos() && group.End() < in.Decl.Body.End() {
			b.WriteString(in.File.Text(group.Pos(), group.End()) + "\n")
		}
	}
	fmt.Fprintf(&b, "%s, %s := %s(%s)\n", c, err, newContainer, list(supplies))
	check("", err)
	var rollBack string
	if in.Cleanup {
		cleanup = fresh(taken, "cleanup", "stop")
		rollBack = cleanup + "()\n"
		fmt.Fprintf(&b, "%s := func() {\nif err := %s.Stop(%s()); err != nil {\npanic(err)\n}\n}\n", cleanup, c, background)
	}
	get := w.lookup(result, typ, c)
	if ctx != "" {
		provider := fresh(taken, "provider")
		fmt.Fprintf(&b, "%s, %s := %s\n", provider, err, w.lookup(result, w.registry("Provider")+"["+typ+"]", c))
		check("", err)
		get = provider + ".Get(" + ctx + ")"
	}
	v := fresh(taken, variableNames(in.Out)...)
	fmt.Fprintf(&b, "%s, %s := %s\n", v, err, get)
	if in.Fail {
		check(rollBack, w.registry("Cause")+"("+err+")")
	} else {
		check(rollBack, err)
	}
	if b.WriteString("return " + v); result.boxed {
		b.WriteString(".value")
	}
	if in.Cleanup {
		b.WriteString(", " + cleanup)
	}
	if in.Fail {
		b.WriteString(", nil")
	}
	const head = "func _() "
	in.File.Replace(in.Decl.Body.Pos(), in.Decl.Body.End(), strings.TrimPrefix(formatted(head+"{\n"+b.String()+"\n}"), head))
}

// lookup spells the request to container c for p, as the given type.
func (w pen) lookup(p *part, typ, c string) string {
	if w.needsName(p) {
		return fmt.Sprintf("%s[%s](%s, %q)", w.registry("Named"), typ, c, w.nameOf(p))
	}
	return fmt.Sprintf("%s[%s](%s)", w.registry("Get"), typ, c)
}

// parameters returns the names of in's parameters and then of its results, and
// adds them to taken. It names those that the body needs and that have no name,
// and renames those that would hide something from it.
func (w pen) parameters(in *wire.Injector, taken map[string]bool) (names []string) {
	sig := in.Func.Signature()
	all := slices.AppendSeq(slices.Collect(sig.Params().Variables()), sig.Results().Variables())
	kept := map[*types.Var]bool{}
	for _, v := range all {
		if !taken[v.Name()] && v.Name() != "" && v.Name() != "_" {
			kept[v], taken[v.Name()] = true, true
		}
	}
	for _, field := range slices.Concat(in.Decl.Type.Params.List, in.Decl.Type.Results.List) {
		ids := field.Names
		if len(ids) == 0 {
			ids = []*ast.Ident{nil}
		}
		for _, id := range ids {
			i := len(names)
			name, isParam := all[i].Name(), i < len(in.Arguments)
			switch {
			case kept[all[i]] || id == nil && !isParam:
			case isParam && in.Arguments[i] != nil:
				name = fresh(taken, variableNames(all[i].Type())...)
			default:
				name = "_"
			}
			if names = append(names, name); id != nil {
				in.File.Replace(id.Pos(), id.End(), name)
			} else if isParam {
				in.File.Replace(field.Pos(), field.Pos(), name+" ")
			}
		}
	}
	return names
}
