// Package sample has interfaces with aspects, for the tests and benchmarks of the
// code that is generated for them.
//
//fit:scan .
package sample

import (
	"context"

	"github.com/fitscan/fit/lifecycle"
)

// Outer and Inner are aspects that a test supplies.
type (
	Outer func(context.Context, *lifecycle.Call, func(context.Context) error) error
	Inner Outer
)

// Around implements lifecycle.Aspect.
func (f Outer) Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) error {
	return f(ctx, call, next)
}

// Around implements lifecycle.Aspect.
func (f Inner) Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) error {
	return f(ctx, call, next)
}

//fit:external
var _ Outer

//fit:external
var _ Inner

// Store has methods with two aspects, with one and with none.
type Store interface {
	//fit:around Outer
	//fit:around Inner
	Two(ctx context.Context, id int) (string, error)
	//fit:around Outer
	One(ctx context.Context, id int) (string, error)
	None(ctx context.Context, id int) (string, error)
	//fit:around Outer
	Len() int
}

// Func is a Store that a test supplies.
type Func func(ctx context.Context, id int) (string, error)

//fit:external
var _ Func

func (f Func) Two(ctx context.Context, id int) (string, error)  { return f(ctx, id) }
func (f Func) One(ctx context.Context, id int) (string, error)  { return f(ctx, id) }
func (f Func) None(ctx context.Context, id int) (string, error) { return f(ctx, id) }
func (Func) Len() int                                           { return 1 }
