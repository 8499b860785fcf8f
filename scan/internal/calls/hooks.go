package calls

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// The signatures of the methods that are hooks without a directive. The declared
// type of a component decides whether it has them.
const (
	lifecycleHook = "func(context.Context) error"
	closeHook     = "func() error"
)

// hooks initializes in, and then notes how to destroy it. So an instance that
// fails gets no destroy hook. args holds the values of its needs.
func (p *planner) hooks(in *instance, args []*model.Expr) {
	if p.NoHooks || in.node.Flags&wiring.Ready != 0 {
		return
	}
	c, t := in.node.Data, p.Type(in.node.Type)
	call := func(f *model.Func, values []model.Arg, marked []*model.Func) *model.Step {
		step := p.guarded(in, &model.Step{Value: p.method(in.value, t, string(f.Name), values), Results: f.Results})
		if step.Guard != nil && !slices.Contains(marked, f) {
			step.Unless = append(step.Unless, p.lookalikes(in.node, args)...)
		}
		return step
	}
	for _, f := range p.initializers(in.node) {
		p.emit(in, call(f, p.arguments(in, f, nil), c.Initialize), f)
	}
	if !in.kept {
		return
	}
	destroy := append(p.implicit(in.node, "PreDestroy", lifecycleHook), c.Destroy...)
	closes := len(destroy) == 0 && in.cleanup == nil && c.Flags&wiring.NoClose == 0
	if closes {
		destroy = p.implicit(in.node, "Close", closeHook)
	}
	for _, f := range slices.Backward(destroy) { // cleanups run in reverse
		var values []model.Arg
		if len(f.Params) > 0 { // the injector's context may have ended by then
			values = []model.Arg{{Value: background()}}
		}
		step, otherwise := call(f, values, c.Destroy), ""
		step.Deferred, step.Cleanup = true, p.newVar(prefixed(lower(lastName(string(f.Name))), in.value.Var, t)...)
		if closes {
			otherwise = "or leave it open, with //fit:destroy none on it or nohooks on the injector"
			p.closeGently(in.node, step)
		}
		p.require(in, model.Cleanup, "is destroyed by its method "+string(f.Name), otherwise)
		p.emit(in, step, nil)
	}
}

// streamTypes are those as which a constructor may return a standard stream.
var streamTypes = []string{"*os.File", "io.Closer", "io.ReadCloser", "io.WriteCloser", "io.ReadWriteCloser", "io.ReadSeekCloser"}

// closedErrors gives the package whose ErrClosed a second Close returns, by the
// package that declares the method.
var closedErrors = map[string]string{"net": "net", "crypto/tls": "net", "os": "os", "io": "os"}

// closeGently makes the automatic Close of n leave the standard streams open, and
// take it for no error that the object is closed already, as a server's listener is.
func (p *planner) closeGently(n *resolve.Node, step *model.Step) {
	if step.Guard != nil && slices.Contains(streamTypes, n.Type) {
		for _, name := range []string{"Stdin", "Stdout", "Stderr"} {
			step.Unless = append(step.Unless, global(model.Qualified("os", "os", name)))
		}
	}
	method, _, _ := types.LookupFieldOrMethod(p.Type(n.Type), false, nil, "Close")
	if pkg := closedErrors[method.Pkg().Path()]; pkg != "" && slices.Contains(p.Roles, model.Close) {
		step.Harmless = global(model.Qualified(pkg, pkg, "ErrClosed"))
	}
}

func (p *planner) initializers(n *resolve.Node) []*model.Func {
	if p.NoHooks || n.Flags&wiring.Ready != 0 || n.Data.Kind == model.External {
		return nil
	}
	return append(slices.Clip(n.Data.Initialize), p.implicit(n, "PostConstruct", lifecycleHook)...)
}

// takesContext reports whether building n calls anything with a context.
func (p *planner) takesContext(n *resolve.Node) bool {
	functions := append(p.initializers(n), n.Data.Func)
	for _, m := range n.Data.Members {
		functions = append(functions, m.Setter)
	}
	return slices.ContainsFunc(functions, takesContext)
}

func takesContext(f *model.Func) bool { return f != nil && slices.ContainsFunc(f.Params, isContext) }

// implicit returns the hook with that name and signature, if n has one of its own.
func (p *planner) implicit(n *resolve.Node, name, signature string) []*model.Func {
	t := p.Type(n.Type)
	found, path, _ := types.LookupFieldOrMethod(t, false, nil, name)
	if method, ok := found.(*types.Func); !ok || typeset.Key(method.Signature()) != signature || p.lent(n, name, path) {
		return nil
	}
	f := &model.Func{Name: model.Code(name), Method: true, Results: []model.Result{model.Err}}
	if signature == lifecycleHook {
		f.Params = []model.Param{{Source: model.FromContext}}
	}
	return []*model.Func{f}
}
