package registry

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// chain returns the interceptors that choose n, outermost first.
func (b *builder) chain(n *node) ([]*instance, error) {
	p := n.Data.Plan
	if n.Flags&wiring.Ready != 0 || n.Data.Roles&(plan.Intercepts|plan.Listens) != 0 {
		return nil, nil
	}
	var chain []*instance
	for k, candidate := range p.Interceptors {
		restsOnN := n.Data.Roles&plan.SupportsChain != 0 && int32(k) >= n.Data.ChainRank && p.Graph.Holds(candidate)
		if restsOnN || p.Graph.Holds(candidate) && !plan.Reaches(candidate, n.Space) {
			continue
		}
		i, err := b.singleton(candidate)
		if err != nil {
			return nil, fault.NeededBy(err, n)
		}
		if err := fault.Guard(func() error {
			if !isNil(i.value) && i.interceptor().Intercepts(plan.Metadata(n)) {
				chain = append(chain, i)
			}
			return nil
		}); err != nil {
			return nil, plan.Failure(candidate, "choose its targets", err)
		}
	}
	return chain, nil
}

func (i *instance) wrapping() wrapping {
	if i.extra == nil {
		return wrapping{}
	}
	return i.extra.wrapping
}

// graphInterceptors returns those of n, in order.
func (b *builder) graphInterceptors(n *node) (all []*instance, err error) {
	for _, e := range n.Edges {
		if e.Kind&wiring.ByInterception != 0 {
			i, err := b.singleton(e.To)
			if err != nil {
				return nil, fault.NeededBy(err, n)
			}
			all = append(all, i)
		}
	}
	return all, nil
}

// prepare passes i through its graph interceptors.
func (b *builder) prepare(ctx context.Context, i *instance) error {
	n, w := i.node.Load(), &i.extra.wrapping
	interceptors, err := b.graphInterceptors(n)
	if err != nil {
		return err
	}
	for _, interceptor := range interceptors {
		by := interceptor.node.Load()
		var v any
		if err = fault.Guard(func() (err error) {
			v, err = plan.More(by).Graph.Init(ctx, interceptor.value, i.value)
			return err
		}); err != nil {
			return plan.Failure(n, "be prepared by "+by.Name, err)
		}
		replaced := n.Cycle() != nil && !identical(v, i.value)
		i.value, w.value, w.prepared = v, v, append(w.prepared, interceptor)
		if replaced {
			return plan.Failure(n, "be prepared by "+by.Name, fault.New(ErrCycle, "Init replaced it, but the other members of its cycle already hold it"))
		}
	}
	return nil
}

// release undoes the graph interceptors, last first.
func (w wrapping) release(ctx context.Context) (errs []error) {
	for _, interceptor := range slices.Backward(w.prepared) {
		n := interceptor.node.Load()
		errs = append(errs, plan.Failure(n, "release it", fault.Guard(func() error {
			released, err := plan.More(n).Graph.Release(ctx, interceptor.value, w.value)
			if err == nil {
				w.value = released
			}
			return err
		})))
	}
	return errs
}

func (i *instance) interceptor() lifecycle.Interceptor { return i.value.(lifecycle.Interceptor) }

// A phase is the Inject, Initialize or Destroy method of an interceptor.
type phase = func(lifecycle.Interceptor, context.Context, stereotype.Metadata, any, func(context.Context) error) error

// around runs core inside one phase of a chain.
func (i *instance) around(ctx context.Context, chain []*instance, wrap phase, core func(context.Context) error) (err error) {
	if len(chain) == 0 {
		return core(ctx)
	}
	defer fault.Rescue(&err)
	return wrap(chain[0].interceptor(), ctx, plan.Metadata(i.node.Load()), i.raw, func(ctx context.Context) error {
		return i.around(ctx, chain[1:], wrap, core)
	})
}

func (i *instance) aroundCreate(ctx context.Context, chain []*instance, core func(context.Context) (any, error)) (v any, err error) {
	if len(chain) == 0 {
		return core(ctx)
	}
	defer fault.Rescue(&err)
	var inner any
	v, err = chain[0].interceptor().Create(ctx, plan.Metadata(i.node.Load()), func(ctx context.Context) (_ any, err error) {
		inner, err = i.aroundCreate(ctx, chain[1:], core)
		return inner, err
	})
	if err != nil {
		return nil, err
	}
	return v, i.checkFit(chain[0], v, inner)
}

func (i *instance) aroundDecorate(ctx context.Context, chain []*instance, given any) (v any, err error) {
	if len(chain) == 0 {
		return given, nil
	}
	defer fault.Rescue(&err)
	v, err = chain[0].interceptor().Decorate(ctx, plan.Metadata(i.node.Load()), given, func(ctx context.Context, v any) (any, error) {
		if err := i.checkFit(chain[0], v, given); err != nil {
			return nil, err
		}
		return i.aroundDecorate(ctx, chain[1:], v)
	})
	if err != nil {
		return nil, err
	}
	return v, i.checkFit(chain[0], v, given)
}

// checkFit makes sure that what an interceptor gives in place of original has
// the component's type, which generated code relies on.
func (i *instance) checkFit(interceptor *instance, v, original any) error {
	want, have := typekey.Type(i.node.Load().Type), reflect.TypeOf(v)
	isInterface := want.Kind() == reflect.Interface
	if have == want || isInterface && (v == nil && original == nil || v != nil && have.Implements(want)) {
		return nil
	}
	err := fmt.Errorf("the interceptor %s returned %T, which is not a %s", interceptor.node.Load(), v, want)
	if !isInterface && v != nil {
		err = fmt.Errorf("%w\n    hint: to wrap a component in another type, let its constructor return an interface", err)
	}
	return err
}
