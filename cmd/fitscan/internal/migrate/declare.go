package migrate

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan/folder"
)

// annotate puts the directives on the user's constructors.
func (m *migration) annotate() {
	all := m.find(func(r *root) []*part { return r.parts })
	done := map[*types.Func]bool{}
	for _, r := range m.roots {
		for _, p := range r.parts {
			if p.form != marked || done[p.Func] {
				continue
			}
			done[p.Func] = true
			var params []string
			for v := range p.Func.Signature().Params().Variables() {
				params = append(params, v.Name())
			}
			spared := slices.ContainsFunc(all, func(q *part) bool { return p.sameCall(q) && q.spared() })
			f := m.prog.FileOf(p.Func)
			for _, d := range f.AST.Decls {
				if decl, ok := d.(*ast.FuncDecl); ok && decl.Name.Pos() == p.Func.Pos() {
					f.Annotate(decl.Doc, decl.Pos(), r.directives(p, params, spared))
				}
			}
		}
	}
}

// directives returns those of the function that makes p.
func (r *root) directives(p *part, params []string, spared bool) []string {
	lines := []string{"//fit:component"}
	for i, need := range p.needs {
		if r.needsName(need) || p.opaque {
			lines = append(lines, "//fit:inject "+params[i]+" name="+r.nameOf(need.target()))
		} else if p.form == marked && p.variadic(i) {
			lines = append(lines, "//fit:inject "+params[i])
		}
	}
	if spared {
		lines = append(lines, "//fit:destroy none")
	}
	return lines
}

// write turns r's package into a root. What it declares goes into the file of
// its first injector.
func (m *migration) write(r *root) {
	var files []*source.File
	for _, in := range r.injectors {
		pen{r, in.File, m.problems, in.Func.Pos()}.injector(in)
		if !slices.Contains(files, in.File) {
			files = append(files, in.File)
			in.File.DropTag(wire.Tag)
		}
	}
	home := files[0]
	home.Annotate(home.AST.Doc, home.AST.Package, slices.Concat([]string{"//go:generate go tool fitscan"}, m.scanLines(r), []string{"//fit:defaults lazy"}))
	var externals, others []string
	for _, p := range r.parts {
		w := pen{r, home, m.problems, p.Pos}
		if p.boxed {
			others = append(others, fmt.Sprintf("// %s keeps fit from treating its value as more than a value.\ntype %[1]s struct{ value %s }", p.box, w.typ(p.Out)))
		}
		switch {
		case p.form != written:
		case p.Kind == wire.Argument:
			externals = append(externals, w.external(p))
		case p.Kind == wire.Value:
			others = append(others, w.variable(p))
		default:
			others = append(others, w.factory(p))
		}
	}
	if all := append(externals, others...); len(all) > 0 {
		home.Append(formatted(strings.Join(all, "\n\n") + "\n"))
	}
}

// formatted formats declarations. If they are malformed, the file that they go
// into says so.
func formatted(code string) string {
	if clean, err := format.Source([]byte(code)); err == nil {
		return string(clean)
	}
	return code
}

// scanLines returns r's scan directives. The only root of a project scans a whole
// tree, so that it finds new components. Of several, each names what it needs.
func (m *migration) scanLines(r *root) (lines []string) {
	line := func(dir, suffix string) string {
		rel, _ := filepath.Rel(r.pkg.Dir, dir) // both are absolute
		if rel = filepath.ToSlash(rel); rel != "." && rel != ".." && !strings.HasPrefix(rel, "../") {
			rel = "./" + rel
		}
		return "//fit:scan " + rel + suffix
	}
	alone := len(m.roots) == 1 && folder.Within(m.Dir, r.pkg.Module.Dir) &&
		!slices.ContainsFunc(m.prog.Own, func(p *source.Package) bool { return p.Mentions(annotations.Prefix) })
	var top string
	for _, p := range r.scanned {
		if p == r.pkg {
			continue
		}
		if lines = append(lines, line(p.Dir, "")); top == "" {
			top = p.Dir
		}
		for !folder.Within(top, p.Dir) {
			top = filepath.Dir(top)
		}
		alone = alone && !slices.ContainsFunc(strings.Split(p.Path, "/"), source.Hidden)
	}
	switch {
	case len(lines) == 0:
		return []string{line(r.pkg.Dir, "")}
	case len(lines) > 1 && alone:
		return []string{line(top, "/...")}
	}
	slices.Sort(lines)
	return lines
}

func (w pen) external(p *part) string {
	// The default name of an external is that of its type, without a star.
	plain := func(p *part) string { return strings.TrimPrefix(source.TypeText(p.Out), "*") }
	namesake := slices.ContainsFunc(w.parts, func(q *part) bool { return q != p && q.Kind == wire.Argument && plain(q) == plain(p) })
	directive := "//fit:external"
	if namesake || w.needsName(p) {
		directive += " name=" + w.nameOf(p)
	}
	return directive + "\nvar _ " + w.componentType(p)
}

// variable declares a value, which like wire's is evaluated once per process.
func (w pen) variable(p *part) string {
	typ, expr := w.componentType(p), w.expression(p.File, p.Expr)
	switch literal := strings.Replace(typ, "*", "&", 1); {
	case p.boxed:
		typ, expr = "", typ+"{"+expr+"}"
	case strings.HasPrefix(expr, literal+"{") && strings.HasSuffix(expr, "}"), strings.HasPrefix(expr, typ+"(") && !types.IsInterface(p.Out):
		typ = ""
	}
	return fmt.Sprintf("//fit:component\nvar %s %s = %s", p.ident, typ, expr)
}

// factory declares a function that makes p.
func (w pen) factory(p *part) string {
	var head string // what the arguments are given to
	switch pointer, _ := p.Out.(*types.Pointer); {
	case p.Kind == wire.Call:
		head = w.object(p.Func)
	case p.Kind == wire.Struct && p.Address:
		head = "&" + w.typ(pointer.Elem())
	case p.Kind == wire.Struct:
		head = w.typ(p.Out)
	}
	p.opaque = p.Kind == wire.Binding && !p.boxed && !w.canName(p.In[0])
	taken := namesIn(head, p.box)
	var names, params, args []string
	for i, need := range p.needs {
		var own string
		if p.Kind == wire.Call {
			own = p.Func.Signature().Params().At(i).Name()
		} else if p.Kind == wire.Struct {
			own = lower(p.Fields[i].Name())
		}
		name := fresh(taken, append([]string{own}, variableNames(need.Out)...)...)
		if names = append(names, name); p.opaque {
			need = p
		}
		params = append(params, name+" "+w.componentType(need))
		if need.boxed {
			name += ".value"
		}
		if p.variadic(i) {
			name += "..."
		}
		args = append(args, name)
	}
	results, rest := w.componentType(p), ""
	if p.Cleanup {
		results, rest = results+", func()", ", "+fresh(taken, "cleanup")
	}
	if p.Fail {
		results, rest = results+", error", rest+", "+fresh(taken, "err")
	}
	body := "return " + w.construction(p, head, args)
	if p.boxed {
		v := fresh(taken, "v")
		body = fmt.Sprintf("%s%s := %s\nreturn %s{%[1]s}%[2]s", v, rest, w.construction(p, head, args), p.box)
	}
	return fmt.Sprintf("%s\nfunc %s(%s) (%s) {\n%s\n}", strings.Join(w.directives(p, names, p.spared()), "\n"), p.ident, list(params), results, body)
}

// construction spells the expression that makes p from args.
func (w pen) construction(p *part, head string, args []string) string {
	for _, field := range p.Fields {
		w.sees(field)
	}
	switch {
	case p.Kind == wire.Call:
		return head + "(" + list(args) + ")"
	case p.Kind == wire.Struct:
		var fields []string
		for i, field := range p.Fields {
			fields = append(fields, field.Name()+": "+args[i])
		}
		return head + "{" + list(fields) + "}"
	case p.Kind == wire.Field && p.Address:
		return "&" + args[0] + "." + p.Fields[0].Name()
	case p.Kind == wire.Field:
		return args[0] + "." + p.Fields[0].Name()
	}
	return args[0]
}

// list joins items with commas, one to a line if they are long.
func list(items []string) string {
	const widest = 72
	if line := strings.Join(items, ", "); len(line) <= widest {
		return line
	}
	return "\n" + strings.Join(items, ",\n") + ",\n"
}
