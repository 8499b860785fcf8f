package typeset

import (
	"go/types"
	"slices"
)

// Infer returns the type arguments for params with which pattern is want, or,
// if want is an interface, has its methods. It does not check constraints.
func Infer(params []*types.TypeParam, pattern, want types.Type) ([]types.Type, bool) {
	u := unifier{params, make([]types.Type, len(params))}
	if u.unify(pattern, want) {
		return u.complete()
	}
	iface, ok := want.Underlying().(*types.Interface)
	if !ok {
		return nil, false
	}
	clear(u.args)
	for m := range iface.Methods() {
		have, _, _ := types.LookupFieldOrMethod(pattern, false, m.Pkg(), m.Name())
		if f, ok := have.(*types.Func); !ok || !u.unify(f.Signature(), m.Signature()) {
			return nil, false
		}
	}
	return u.complete()
}

// Undetermined returns a parameter that no request for pattern could give, or nil.
func Undetermined(params []*types.TypeParam, pattern types.Type) *types.TypeParam {
	u := unifier{params, make([]types.Type, len(params))}
	u.unify(pattern, pattern)
	for range params {
		for i, p := range params {
			if core := coreOf(p); core != nil && u.args[i] != nil {
				u.unify(core, core)
			}
		}
	}
	if i := slices.Index(u.args, nil); i >= 0 {
		return params[i]
	}
	return nil
}

type unifier struct {
	params []*types.TypeParam
	args   []types.Type
}

// coreOf returns X for a parameter constrained by X or ~X, and otherwise nil.
func coreOf(p *types.TypeParam) types.Type {
	iface, ok := p.Constraint().Underlying().(*types.Interface)
	if !ok {
		return nil
	}
	for t := range iface.EmbeddedTypes() {
		if union, ok := t.(*types.Union); ok && union.Len() == 1 {
			return union.Term(0).Type()
		} else if !ok && !types.IsInterface(t) {
			return t
		}
	}
	return nil
}

// complete infers what constraints such as S ~[]E and P *T imply.
func (u *unifier) complete() ([]types.Type, bool) {
	for range u.params {
		for i, p := range u.params {
			core := coreOf(p)
			if core != nil && u.args[i] != nil {
				u.unify(core, u.args[i].Underlying()) // a mismatch shows when constraints are checked
			} else if ptr, ok := core.(*types.Pointer); ok {
				if j := u.index(ptr.Elem()); j >= 0 && u.args[j] != nil {
					u.args[i] = types.NewPointer(u.args[j])
				}
			}
		}
	}
	return u.args, !slices.Contains(u.args, nil)
}

func (u *unifier) index(t types.Type) int {
	p, _ := t.(*types.TypeParam)
	return slices.Index(u.params, p)
}

func (u *unifier) unify(pattern, t types.Type) bool {
	pattern = types.Unalias(pattern)
	if i := u.index(pattern); i >= 0 {
		if u.args[i] == nil {
			u.args[i] = t
		}
		return types.Identical(u.args[i], t)
	}
	t = types.Unalias(t)
	switch p := pattern.(type) {
	case *types.Pointer:
		t, ok := t.(*types.Pointer)
		return ok && u.unify(p.Elem(), t.Elem())
	case *types.Slice:
		t, ok := t.(*types.Slice)
		return ok && u.unify(p.Elem(), t.Elem())
	case *types.Array:
		t, ok := t.(*types.Array)
		return ok && p.Len() == t.Len() && u.unify(p.Elem(), t.Elem())
	case *types.Chan:
		t, ok := t.(*types.Chan)
		return ok && p.Dir() == t.Dir() && u.unify(p.Elem(), t.Elem())
	case *types.Map:
		t, ok := t.(*types.Map)
		return ok && u.unify(p.Key(), t.Key()) && u.unify(p.Elem(), t.Elem())
	case *types.Named:
		t, ok := t.(*types.Named)
		return ok && p.Origin() == t.Origin() &&
			u.all(p.TypeArgs().Len(), t.TypeArgs().Len(), func(i int) bool { return u.unify(p.TypeArgs().At(i), t.TypeArgs().At(i)) })
	case *types.Signature:
		t, ok := t.(*types.Signature)
		return ok && p.Variadic() == t.Variadic() && u.unify(p.Params(), t.Params()) && u.unify(p.Results(), t.Results())
	case *types.Tuple:
		t, ok := t.(*types.Tuple)
		return ok && u.all(p.Len(), t.Len(), func(i int) bool { return u.unify(p.At(i).Type(), t.At(i).Type()) })
	case *types.Struct:
		t, ok := t.(*types.Struct)
		return ok && u.all(p.NumFields(), t.NumFields(), func(i int) bool { return p.Tag(i) == t.Tag(i) && u.member(p.Field(i), t.Field(i)) })
	case *types.Interface:
		t, ok := t.(*types.Interface)
		return ok && u.all(p.NumMethods(), t.NumMethods(), func(i int) bool { return u.member(p.Method(i), t.Method(i)) })
	}
	return types.Identical(pattern, t)
}

func (u *unifier) member(p, t types.Object) bool {
	return p.Id() == t.Id() && u.unify(p.Type(), t.Type())
}

func (u *unifier) all(n, m int, same func(i int) bool) bool {
	for i := range n {
		if n != m || !same(i) {
			return false
		}
	}
	return n == m
}
