package registry

import (
	"context"
	"fmt"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A Check is the result of one component's health methods.
type Check struct {
	// Component is its name, after its container's path if it is in a child.
	Component string
	Err       error
	Took      time.Duration
}

// Health calls the health methods of the built singletons of c and its loaded
// descendants, all at once. One that has not returned when ctx ends has failed;
// if ctx has no deadline, that is after 5 seconds.
//
// The error is nil if c serves and every check has passed.
func (c *Container) Health(ctx context.Context) ([]Check, error) {
	if state := c.State(); state > lifecycle.Serving {
		return nil, ErrStopped
	} else if state < lifecycle.Serving {
		return nil, fmt.Errorf("the container is %s and does not serve yet", state)
	}
	ctx = orBackground(ctx)
	if _, ok := ctx.Deadline(); !ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 5*time.Second)
		defer cancel()
	}
	// The scope keeps a refresh from destroying an instance under its check.
	scope, err := c.Scope(ctx)
	if err != nil {
		return nil, err
	}
	defer scope.Stop(ctx)
	var checks []Check
	var results []chan Check
	began := time.Now()
	for _, r := range c.realm.family() {
		e, _ := r.editions.current()
		for _, n := range scope.scope.planOf(r, e.plan).Graph.Order {
			if i := slotOf(n).at(scope.scope.pin.epoch); i != nil && len(plan.More(n).Health) > 0 && !isNil(i.raw) {
				result := make(chan Check, 1)
				checks, results = append(checks, Check{Component: plan.FullName(n)}), append(results, result)
				go check(ctx, n, i, result)
			}
		}
	}
	var errs []error
	for k, result := range results {
		select {
		case checks[k] = <-result:
		case <-ctx.Done():
			if len(result) > 0 {
				checks[k] = <-result
			} else {
				checks[k].Err, checks[k].Took = fmt.Errorf("no answer: %w", ctx.Err()), time.Since(began)
			}
		}
		if checks[k].Err != nil {
			errs = append(errs, fmt.Errorf("%s is unhealthy: %w", checks[k].Component, checks[k].Err))
		}
	}
	return checks, fault.Join(errs...)
}

func check(ctx context.Context, n *node, i *instance, result chan<- Check) {
	c, began := Check{Component: plan.FullName(n)}, time.Now()
	for _, f := range plan.More(n).Health {
		c.Err = fault.Join(c.Err, invoke(f, &gen.Call{Ctx: ctx, Value: i.raw}))
	}
	c.Err, c.Took = n.Data.Plan.Secrets.Masked(c.Err), time.Since(began)
	result <- c
}
