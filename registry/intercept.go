package registry

import (
	"context"
	"fmt"
	"reflect"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// chain returns the interceptors that choose n, outermost first.
func (b *builder) chain(n *node) ([]*instance, error) {
	p := n.Data.plan
	if n.Flags&wiring.Ready != 0 || n.Data.roles&(intercepts|listens) != 0 {
		return nil, nil
	}
	var chain []*instance
	for k, candidate := range p.interceptors {
		restsOnN := n.Data.roles&underpins != 0 && int32(k) >= n.Data.rank && p.graph.Holds(candidate)
		if restsOnN || p.graph.Holds(candidate) && !reaches(candidate, n.Space) {
			continue
		}
		i, err := b.singleton(candidate)
		if err != nil {
			return nil, neededBy(err, n)
		}
		if err := guard(func() error {
			if !isNil(i.value) && i.interceptor().Intercepts(metadataOf(n)) {
				chain = append(chain, i)
			}
			return nil
		}); err != nil {
			return nil, failure(candidate, "choose its targets", err)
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
	defer rescue(&err)
	return wrap(chain[0].interceptor(), ctx, metadataOf(i.node.Load()), i.raw, func(ctx context.Context) error {
		return i.around(ctx, chain[1:], wrap, core)
	})
}

func (i *instance) aroundCreate(ctx context.Context, chain []*instance, core func(context.Context) (any, error)) (v any, err error) {
	if len(chain) == 0 {
		return core(ctx)
	}
	defer rescue(&err)
	var inner any
	v, err = chain[0].interceptor().Create(ctx, metadataOf(i.node.Load()), func(ctx context.Context) (_ any, err error) {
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
	defer rescue(&err)
	v, err = chain[0].interceptor().Decorate(ctx, metadataOf(i.node.Load()), given, func(ctx context.Context, v any) (any, error) {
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
	want, have := typeOf(i.node.Load().Type), reflect.TypeOf(v)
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
