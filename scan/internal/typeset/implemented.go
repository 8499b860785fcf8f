package typeset

import (
	"go/types"
	"slices"
)

// Implemented returns the instance of the generic interface that t implements, or
// nil if there is none, or if t's methods leave a type argument open.
func Implemented(generic *types.Named, t types.Type) types.Type {
	params := slices.Collect(generic.TypeParams().TypeParams())
	u := unifier{params, make([]types.Type, len(params))}
	for m := range generic.Underlying().(*types.Interface).Methods() {
		have, _, _ := types.LookupFieldOrMethod(t, false, m.Pkg(), m.Name())
		if f, ok := have.(*types.Func); !ok || !u.unify(m.Signature(), f.Signature()) {
			return nil
		}
	}
	args, ok := u.complete()
	if !ok {
		return nil
	}
	instance, err := types.Instantiate(nil, generic, args, true)
	if err != nil {
		return nil
	}
	return instance
}
