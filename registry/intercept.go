package registry

import (
	"context"
	"fmt"
	"reflect"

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

// chain returns the interceptors that i was made with.
func (i *instance) chain() []*instance {
	if i.extra == nil {
		return nil
	}
	return i.extra.chain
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
