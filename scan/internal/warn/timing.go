package warn

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
)

// earlyReads warns of a constructor that reads a marked field of the value that it is
// making. The container sets that field only afterwards.
func (c *checker) earlyReads(p *Package, comp *collect.Component) {
	marked := map[string]bool{}
	for _, s := range comp.Settings {
		marked[s.Field] = true
	}
	for _, m := range comp.Members {
		marked[m.Name] = m.Setter == nil
	}
	fn := comp.Constructor()
	if delete(marked, ""); len(marked) == 0 || fn == nil || fn.Signature().Results().Len() == 0 {
		return
	}
	made := namedBehind(fn.Signature().Results().At(0).Type())
	file, decl := p.declaration(fn)
	if made == nil || decl == nil {
		return
	}
	body := file.body(decl)
	for name, literal := range newValues(body, made.Obj().Name()) {
		for _, read := range readsBeforeWrites(body, name) {
			if field := read.Sel.Name; marked[field] && !sets(literal, field) {
				c.list.Errorf(read.Sel.Pos(), "%s reads %s, which fit sets only after it has returned", fn.Name(), field).
					Warn(annotations.NotYetSet).Hint("take %s as a parameter, or use it in an //fit:initialize method", field)
			}
		}
	}
}

func namedBehind(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}

// newValues yields each variable that body declares with a literal of its own type.
func newValues(body *ast.BlockStmt, typeName string) func(yield func(string, *ast.CompositeLit) bool) {
	return func(yield func(string, *ast.CompositeLit) bool) {
		for _, stmt := range body.List {
			assign, ok := stmt.(*ast.AssignStmt)
			if !ok || assign.Tok != token.DEFINE || len(assign.Lhs) != 1 || !isOwn(literalType(assign.Rhs[0]), typeName) {
				continue
			}
			for literal := range nodes[*ast.CompositeLit](assign.Rhs[0]) {
				if id, ok := assign.Lhs[0].(*ast.Ident); ok && !yield(id.Name, literal) {
					return
				}
				break
			}
		}
	}
}

// sets reports whether a struct literal may give the field a value.
func sets(literal *ast.CompositeLit, field string) bool {
	return slices.ContainsFunc(literal.Elts, func(e ast.Expr) bool {
		pair, ok := e.(*ast.KeyValueExpr)
		return !ok || mentions(pair.Key, map[string]bool{field: true})
	})
}

// readsBeforeWrites returns the first read of each field of the variable, as long as
// nothing can have changed it. A function literal runs later, and does not count.
func readsBeforeWrites(body *ast.BlockStmt, variable string) (reads []*ast.SelectorExpr) {
	field := func(e ast.Node) *ast.SelectorExpr {
		if selector, ok := e.(*ast.SelectorExpr); ok {
			if id, ok := selector.X.(*ast.Ident); ok && id.Name == variable {
				return selector
			}
		}
		return nil
	}
	settled, escaped, declared := map[string]bool{}, false, false
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.AssignStmt:
			for _, target := range n.Lhs {
				if selector := field(target); selector != nil {
					settled[selector.Sel.Name] = true
				}
			}
		case *ast.UnaryExpr:
			if selector := field(n.X); selector != nil && n.Op == token.AND {
				settled[selector.Sel.Name] = true
			}
		case *ast.CallExpr:
			escaped = escaped || field(n.Fun) != nil // a method may set anything
		case *ast.Ident:
			if n.Name == variable { // its declaration, or else it is passed on
				escaped, declared = escaped || declared, true
			}
		}
		selector := field(n)
		if selector != nil && !escaped && !settled[selector.Sel.Name] {
			settled[selector.Sel.Name], reads = true, append(reads, selector)
		}
		return selector == nil
	})
	return reads
}

// detachedRuns warns of a run method that ends by starting a goroutine. The container
// takes its work for done.
func (c *checker) detachedRuns(p *Package, comp *collect.Component) {
	for _, run := range comp.Run {
		typeName, ok := comp.Object().(*types.TypeName)
		var owner types.Type
		if ok {
			owner = typeName.Type()
		} else if fn := comp.Constructor(); fn != nil && fn.Signature().Results().Len() > 0 {
			owner = fn.Signature().Results().At(0).Type()
		} else {
			return
		}
		member, _, _ := types.LookupFieldOrMethod(owner, true, comp.Object().Pkg(), string(run.Name))
		method, _ := member.(*types.Func)
		if method == nil {
			continue
		}
		if file, decl := p.declaration(method); decl != nil {
			if last := endsWithGo(file.body(decl)); last != nil {
				c.list.Errorf(last.Pos(), "the run method %s returns at once, and the container does not wait for its goroutine", method.Name()).
					Warn(annotations.RunReturns).Note(comp.Pos, "the program ends when all run methods have returned").
					Hint("do the work in %s itself, which has a goroutine of its own", method.Name())
			}
		}
	}
}

func endsWithGo(body *ast.BlockStmt) *ast.GoStmt {
	list := body.List
	if n := len(list); n > 0 {
		if result, ok := list[n-1].(*ast.ReturnStmt); ok && (len(result.Results) == 0 || types.ExprString(result.Results[0]) == "nil") {
			list = list[:n-1]
		}
	}
	if len(list) == 0 {
		return nil
	}
	last, _ := list[len(list)-1].(*ast.GoStmt)
	return last
}
