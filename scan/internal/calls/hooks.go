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
// fails gets no destroy hook.
func (p *planner) hooks(in *instance) {
	if p.NoHooks || in.node.Flags&wiring.Ready != 0 {
		return
	}
	c, t := in.node.Data, p.Type(in.node.Type)
	for _, f := range p.initializers(in.node) {
		step := &model.Step{Value: p.method(in.value, t, string(f.Name), p.arguments(in, f, nil)), Results: f.Results}
		p.emit(in, p.guarded(in, step), f)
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
		var args []model.Arg
		if len(f.Params) > 0 { // the injector's context may have ended by then
			args = []model.Arg{{Value: background()}}
		}
		step := p.guarded(in, &model.Step{
			Value: p.method(in.value, t, string(f.Name), args), Results: f.Results, Deferred: true,
			Cleanup: p.newVar(prefixed(lower(lastName(string(f.Name))), in.value.Var, t)...),
		})
		otherwise := ""
		if closes {
			otherwise = "or leave it open, with //fit:destroy none on it or nohooks on the injector"
			if step.Guard != nil && slices.Contains(streamTypes, in.node.Type) {
				for _, name := range []string{"Stdin", "Stdout", "Stderr"} {
					step.Unless = append(step.Unless, model.Qualified("os", "os", name))
				}
			}
		}
		p.require(in, model.Cleanup, "is destroyed by its method "+string(f.Name), otherwise)
		p.emit(in, step, nil)
	}
}

// streamTypes are those as which a constructor may return a standard stream, which stays open.
var streamTypes = []string{"*os.File", "io.Closer", "io.ReadCloser", "io.WriteCloser", "io.ReadWriteCloser", "io.ReadSeekCloser"}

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
	if method, ok := found.(*types.Func); !ok || typeset.Key(method.Signature()) != signature || p.lent(n, found, path) {
		return nil
	}
	f := &model.Func{Name: model.Code(name), Method: true, Results: []model.Result{model.Err}}
	if signature == lifecycleHook {
		f.Params = []model.Param{{Source: model.FromContext}}
	}
	return []*model.Func{f}
}

// lent reports whether a method of n may be that of a dependency, which n embeds or
// offers again. Calling it is up to the dependency's owner. path leads to the method.
func (p *planner) lent(n *resolve.Node, method types.Object, path []int) bool {
	holders := []types.Type{p.Type(n.Type)}
	for _, i := range path[:len(path)-1] {
		t := holders[len(holders)-1].Underlying()
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem().Underlying()
		}
		holders = append(holders, t.(*types.Struct).Field(i).Type())
	}
	for i, need := range n.Data.Needs {
		if need.Type.Key == "" || n.Links[i].Empty() {
			continue
		}
		t, isMember := p.Type(need.Type.Key), need.Field || need.Setter
		if same, _, _ := types.LookupFieldOrMethod(t, false, nil, method.Name()); same == nil {
			continue
		}
		for depth, holder := range holders {
			if (depth > 0 || !isMember) && types.AssignableTo(t, holder) {
				return true
			}
		}
	}
	return false
}
