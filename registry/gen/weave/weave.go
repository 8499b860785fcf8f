// Package weave passes the calls of a generated proxy through its aspects. Only
// generated code should use it, and what that code names here keeps its meaning
// in every later release.
//
// A call costs one allocation: a generated struct that holds the arguments, the
// results and a [Step] for each aspect. It is never reused, so an aspect may keep
// its *lifecycle.Call, or leave next running when it gives up.
package weave

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/lifecycle"
)

// The types that generated code must spell even if its package hides their names.
type (
	Context = context.Context
	Error   = error
	Values  = []any
	Results = []Result
	Params  = map[string]string
)

// A Frame is the generated struct of one call.
type Frame interface {
	// Invoke calls the method, and stores its results by way of [Step.Keep].
	Invoke(ctx Context, last *Step) Error
	Args() Values
	Results() Results
}

// An Advice is one around directive.
type Advice struct {
	// Aspect is the lifecycle.Aspect that the container has built for it.
	Aspect any
	Params Params
}

// A Chain is the aspects of one method of one proxy, outermost first.
type Chain struct{ links []link }

// A link is one aspect of a chain.
type link struct {
	aspect lifecycle.Aspect
	call   lifecycle.Call // the part that all calls share
	// relays holds the idle relays.
	relays sync.Pool
	// detaches is set once the aspect has given next a context that does not derive
	// from its own. From then on each call gets a relay of its own.
	detaches atomic.Bool
}

// NewChain returns the chain of a method. An aspect that is nil, because its
// constructor chose to return none, is left out.
func NewChain(component, iface, method string, advice ...Advice) Chain {
	links, n := make([]link, len(advice)), 0
	for _, a := range advice {
		if aspect, ok := a.Aspect.(lifecycle.Aspect); ok {
			links[n].aspect = aspect
			links[n].call = lifecycle.Call{Component: component, Interface: iface, Method: method, Params: a.Params}
			n++
		}
	}
	return Chain{links[:n]}
}

// Run makes the call f, whose struct has room for steps. When it returns, nothing
// writes to the results of f any more.
func (c Chain) Run(ctx Context, f Frame, steps []Step) Error {
	if ctx == nil {
		ctx = context.Background()
	}
	first := &steps[0]
	first.frame, first.first = f, first
	if len(c.links) == 0 {
		return f.Invoke(ctx, first)
	}
	return first.enter(ctx, c.links, steps[1:])
}

// MustRun is [Chain.Run] for a method that returns no error. The caller has no
// other way to learn that the call was not made, so an aspect's error is a panic.
func (c Chain) MustRun(ctx Context, f Frame, steps []Step) {
	if err := c.Run(ctx, f, steps); err != nil {
		call := &c.links[0].call
		panic(fmt.Errorf("an aspect failed the call of %s.%s, which cannot return an error: %w", call.Interface, call.Method, err))
	}
}

// Background is the context of a method that takes none.
func Background() Context { return context.Background() }
