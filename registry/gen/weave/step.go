package weave

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/lifecycle"
)

// A Step is one call of Around.
type Step struct {
	call    lifecycle.Call
	context stepContext
	frame   Frame
	// links holds the step's own aspect and those inside it, and spare the steps
	// that the frame has for the latter.
	links []link
	spare []Step
	// outer is the step whose next led here, and first the outermost.
	outer, first *Step
	// taken is set once next has used spare. A second call of next allocates, since
	// the first may still be running.
	taken atomic.Bool

	// mu is used in the first step only. It guards the results, and over in all steps.
	mu   sync.Mutex
	over bool // Around has returned
}

// A relay is a next function. Making one for each call would be a second
// allocation, so calls take turns with it. It learns which call it is serving from
// the context, which stays right even if an aspect calls it late, when it serves
// another call.
type relay struct {
	next func(context.Context) error
	// current is the call that has the relay now, for a context that does not tell.
	current atomic.Pointer[Step]
}

// A stepContext is the context that an aspect gets. Its value for the relay is the step.
type stepContext struct {
	context.Context
	relay *relay
	step  *Step
}

func (c *stepContext) Value(key any) any {
	if key == any(c.relay) {
		return c.step
	}
	return c.Context.Value(key)
}

var errDetached = errors.New("next was called after Around had returned, with a context that does not derive from that of Around")

func (l *link) newRelay() *relay {
	r := &relay{}
	r.next = func(ctx context.Context) error {
		if own, ok := ctx.(*stepContext); ok && own.relay == r {
			return own.step.proceed(own.Context)
		}
		s, _ := ctx.Value(r).(*Step)
		if s == nil {
			l.detaches.Store(true)
			if s = r.current.Load(); s == nil {
				return errDetached
			}
		}
		return s.proceed(ctx)
	}
	return r
}

// enter calls the aspect of links[0].
func (s *Step) enter(ctx context.Context, links []link, spare []Step) error {
	l := &links[0]
	var r *relay
	shared := !l.detaches.Load()
	if shared {
		r, _ = l.relays.Get().(*relay)
	}
	if r == nil {
		r = l.newRelay()
	}
	s.links, s.spare, s.context = links, spare, stepContext{ctx, r, s}
	s.call = l.call
	s.call.Values = values{s}
	r.current.Store(s)
	defer func() {
		s.first.mu.Lock()
		s.over = true
		s.first.mu.Unlock()
		if shared && !l.detaches.Load() {
			r.current.Store(nil)
			l.relays.Put(r)
		}
	}()
	return l.aspect.Around(&s.context, &s.call, r.next)
}

// proceed is what next does: it calls the aspect inside s, or else the method.
func (s *Step) proceed(ctx context.Context) error {
	links, spare := s.links[1:], s.spare
	if len(links) == 0 {
		return s.frame.Invoke(ctx, s)
	}
	if s.taken.Swap(true) {
		spare = make([]Step, len(links))
	}
	inner := &spare[0]
	inner.frame, inner.outer, inner.first = s.frame, s, s.first
	return inner.enter(ctx, links, spare[1:])
}

// Keep calls store, which sets the results, unless s or an aspect around it has
// stopped waiting for them.
func (s *Step) Keep(store func()) {
	s.first.mu.Lock()
	defer s.first.mu.Unlock()
	for outer := s; outer != nil; outer = outer.outer {
		if outer.over {
			return
		}
	}
	store()
}
