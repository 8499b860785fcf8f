// Package marks finds the directives in a file and the declarations that they
// mark. It needs syntax only.
package marks

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/model"
)

// A Mark is a directive at its place in a file.
type Mark struct {
	annotations.Directive
	Pos token.Pos
}

// At returns the position of one of m's arguments.
func (m *Mark) At(a annotations.Arg) token.Pos { return m.Pos + token.Pos(a.Offset) }

// A Decl is a declaration with at least one directive.
type Decl struct {
	Place annotations.Place
	File  *ast.File
	// Name is at the position of the declared object.
	Name *ast.Ident
	// Node is the *ast.File, FuncDecl, TypeSpec, ValueSpec or Field.
	Node ast.Node
	// Owner is the package-level type that a field or method belongs to.
	Owner string
	Marks []*Mark
	// Damaged is set if another of its directives was refused.
	Damaged bool

	doc *ast.CommentGroup
}

// Get returns the first directive with any of the verbs, or nil. d may be nil.
func (d *Decl) Get(verbs ...string) *Mark {
	if d != nil {
		for _, m := range d.Marks {
			if slices.Contains(verbs, m.Verb) {
				return m
			}
		}
	}
	return nil
}

// All returns the directives with any of the verbs. d may be nil.
func (d *Decl) All(verbs ...string) []*Mark {
	var found []*Mark
	if d != nil {
		for _, m := range d.Marks {
			if slices.Contains(verbs, m.Verb) {
				found = append(found, m)
			}
		}
	}
	return found
}

// Doc returns the first paragraph of the declaration's comment, on one line.
func (d *Decl) Doc() string {
	if d == nil || d.doc == nil || len(d.doc.List) == len(d.Marks) {
		return ""
	}
	first, _, _ := strings.Cut(d.doc.Text(), "\n\n")
	return strings.Join(strings.Fields(first), " ")
}

// Comments returns the lines of the declaration's comment, directives included.
func (d *Decl) Comments() []*ast.Comment { return d.doc.List }

// Read returns the marked declarations of file in source order, and reports the
// directives that are malformed, misplaced or attached to nothing.
func Read(file *ast.File, list *report.List) []*Decl {
	r := reader{file: file, list: list, parsed: map[*ast.Comment]*Mark{}, placed: map[*ast.Comment]bool{}}
	for _, group := range file.Comments {
		for _, c := range group.List {
			if d, err := annotations.Parse(c.Text); err != nil {
				r.parsed[c] = nil
				r.refuse(c, err)
			} else if d != nil {
				r.parsed[c] = &Mark{*d, c.Slash}
			}
		}
	}
	if len(r.parsed) == 0 {
		return nil
	}
	r.attach(Decl{Place: annotations.Package, Name: file.Name, Node: file}, file.Doc)
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			d := Decl{Place: annotations.Func, Name: decl.Name, Node: decl}
			if decl.Recv != nil && len(decl.Recv.List) > 0 {
				d.Place, d.Owner = annotations.Method, BaseName(decl.Recv.List[0].Type).Name
			}
			r.attach(d, decl.Doc)
		case *ast.GenDecl:
			r.group(decl)
		}
	}
	for c, m := range r.parsed {
		if m != nil && !r.placed[c] {
			r.detached(m)
		}
	}
	return r.decls
}

// detached reports a directive that is in no doc comment.
func (r *reader) detached(m *Mark) {
	spec, _ := annotations.Lookup(m.Verb)
	e := r.list.Errorf(m.Pos, "//fit:%s is attached to nothing that it can mark", m.Verb)
	for _, decl := range r.file.Decls {
		f, ok := decl.(*ast.FuncDecl)
		if ok && (m.Verb == "inject" || m.Verb == "value") && f.Type.Params.Pos() < m.Pos && m.Pos < f.Type.Params.End() {
			e.Hint("put it above func %s, and name the parameter first: %s", f.Name.Name, spec.Usage())
			return
		}
	}
	e.Hint("put it directly above %s, with no blank line between and outside any function", spec.Places)
}

// Refuse reports every directive in file, for the given reason.
func Refuse(file *ast.File, list *report.List, reason, hint string) {
	for _, group := range file.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text, annotations.Prefix) {
				list.Errorf(c.Slash, "%s %s", strings.Fields(c.Text)[0], reason).Hint("%s", hint)
			}
		}
	}
}

// RefuseTest reports every directive in a _test.go file.
func RefuseTest(file *ast.File, list *report.List) {
	Refuse(file, list, "is in a test file, and test files are not scanned",
		"move it to an ordinary file, or pass the test's value with registry.Replace or registry.Supply")
}

type reader struct {
	file   *ast.File
	list   *report.List
	parsed map[*ast.Comment]*Mark // nil for a malformed directive
	placed map[*ast.Comment]bool
	decls  []*Decl
}

func (r *reader) refuse(c *ast.Comment, err *annotations.Error) {
	e := r.list.Errorf(c.Slash+token.Pos(err.Offset), "%s", err.Message)
	if err.Hint != "" {
		e.Hint("%s", err.Hint)
	}
	if err.Fixed != "" {
		e.Fix = &model.Fix{Message: "write " + err.Fixed, Pos: r.list.Position(c.Pos()), End: r.list.Position(c.End()), Text: err.Fixed}
	}
}

func (r *reader) group(decl *ast.GenDecl) {
	shared := decl.Doc
	if len(decl.Specs) > 1 && shared != nil {
		for _, c := range shared.List {
			if m := r.parsed[c]; m != nil {
				r.placed[c] = true
				r.list.Errorf(m.Pos, "//fit:%s stands on a group of declarations", m.Verb).Hint("move it inside the parentheses, above the one that it marks")
			}
		}
		shared = nil
	}
	for _, spec := range decl.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			d := Decl{Place: annotations.Type, Name: spec.Name, Node: spec}
			if _, ok := spec.Type.(*ast.InterfaceType); ok {
				d.Place = annotations.Interface
			}
			r.attach(d, spec.Doc, shared)
			r.members(spec)
		case *ast.ValueSpec:
			if decl.Tok != token.VAR {
				continue
			}
			for _, name := range spec.Names {
				r.attach(Decl{Place: annotations.Var, Name: name, Node: spec}, spec.Doc, shared)
			}
		}
	}
}

// members reads the fields of a struct and of the structs written within it, or
// the methods of an interface.
func (r *reader) members(spec *ast.TypeSpec) {
	if iface, ok := spec.Type.(*ast.InterfaceType); ok {
		for _, f := range iface.Methods.List {
			if len(f.Names) == 1 {
				r.attach(Decl{Place: annotations.Getter, Name: f.Names[0], Node: f, Owner: spec.Name.Name}, f.Doc, f.Comment)
			}
		}
		return
	}
	ast.Inspect(spec.Type, func(n ast.Node) bool {
		if s, ok := n.(*ast.StructType); ok {
			for _, f := range s.Fields.List {
				names := f.Names
				if len(names) == 0 {
					names = []*ast.Ident{BaseName(f.Type)}
				}
				for _, name := range names {
					r.attach(Decl{Place: annotations.Field, Name: name, Node: f, Owner: spec.Name.Name}, f.Doc, f.Comment)
				}
			}
		}
		return true
	})
}

func (r *reader) attach(d Decl, docs ...*ast.CommentGroup) {
	var before []annotations.Directive
	for _, doc := range docs {
		if doc == nil {
			continue
		}
		if d.doc == nil {
			d.doc = doc
		}
		for _, c := range doc.List {
			m, ok := r.parsed[c]
			if !ok {
				continue
			}
			r.placed[c] = true
			if m == nil {
				d.Damaged = true
			} else if err := m.Check(d.Place, before); err != nil {
				d.Damaged = true
				r.refuse(c, err)
			} else if m.Verb == "allow" { // it says nothing of what the declaration is
				for _, code := range m.Args {
					r.list.Allow(annotations.Warning(code.Value), m.At(code), doc, d.Node)
				}
			} else {
				d.Marks, before = append(d.Marks, m), append(before, m.Directive)
			}
		}
	}
	if len(d.Marks) > 0 || d.Damaged {
		kept := d
		kept.File = r.file
		r.decls = append(r.decls, &kept)
	}
}

// BaseName returns T for *pkg.T[X] and the like, and a blank name for a type
// that has none.
func BaseName(e ast.Expr) *ast.Ident {
	for {
		switch x := e.(type) {
		case *ast.Ident:
			return x
		case *ast.SelectorExpr:
			return x.Sel
		case *ast.StarExpr:
			e = x.X
		case *ast.ParenExpr:
			e = x.X
		case *ast.IndexExpr:
			e = x.X
		case *ast.IndexListExpr:
			e = x.X
		default:
			return &ast.Ident{NamePos: e.Pos(), Name: "_"}
		}
	}
}
