// Package lifetime makes the context of an instance. While the instance is being
// built, that context ends with the caller's, so that a start or a lookup can give up.
// Afterwards it lives as long as the instance, whatever becomes of the caller.
package lifetime

import (
	"context"
	"sync"
	"time"
)

// A Context is the context of one instance. Call Follow before any other method.
//
// Most instances never look at their context, so it joins the contexts that it follows
// only when someone asks for Done.
type Context struct {
	mu     sync.Mutex
	values context.Context // gives the values; its end does not count
	// followed are the contexts whose end ends this one, or nil: the caller's, and
	// the one by which a stop cancels builds.
	followed [2]context.Context
	err      error
	joined   *joined // nil until Done is called, or the context ends with a cause
}

// joined is the part of a Context that others can wait for.
type joined struct {
	context.Context
	cancel context.CancelCauseFunc
	leave  [2]func() bool // end the watch on each followed context
}

// Follow makes c end when caller or halt does, and gives it the values and the
// deadline of caller. halt may be nil.
func (c *Context) Follow(caller, halt context.Context) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unfollowLocked(0)
	c.values, c.followed = caller, [2]context.Context{caller, halt}
	c.watchLocked()
}

// Detach ends the following. It returns the error of c if that has ended.
func (c *Context) Detach() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unfollowLocked(0)
	return c.err
}

// UseValues gives c the values of another context, in place of its caller's.
func (c *Context) UseValues(values context.Context) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.values = values
}

// IgnoreHalt makes c follow only its caller.
func (c *Context) IgnoreHalt() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unfollowLocked(1)
}

// Awaited reports whether anything has asked for Done, and so may be waiting for the end.
func (c *Context) Awaited() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.joined != nil
}

// End cancels c. cause may be nil.
func (c *Context) End(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.endLocked(context.Canceled, cause)
}

func (c *Context) endLocked(err, cause error) {
	if c.err != nil {
		return
	}
	c.err = err
	c.unfollowLocked(0)
	if cause != nil {
		c.joinLocked()
	}
	if c.joined != nil {
		c.joined.cancel(cause)
	}
}

func (c *Context) unfollowLocked(from int) {
	for k := from; k < len(c.followed); k++ {
		c.followed[k] = nil
		if j := c.joined; j != nil && j.leave[k] != nil {
			j.leave[k]()
			j.leave[k] = nil
		}
	}
}

func (c *Context) joinLocked() {
	if c.joined == nil {
		c.joined = &joined{}
		c.joined.Context, c.joined.cancel = context.WithCancelCause(context.Background())
		c.watchLocked()
	}
}

func (c *Context) watchLocked() {
	for k, other := range c.followed {
		if c.joined != nil && other != nil && other.Done() != nil {
			c.joined.leave[k] = context.AfterFunc(other, func() { c.Err() })
		}
	}
}

func (c *Context) errLocked() error {
	for _, other := range c.followed {
		if other != nil && other.Err() != nil {
			c.endLocked(other.Err(), context.Cause(other))
		}
	}
	return c.err
}

// Err implements [context.Context].
func (c *Context) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.errLocked()
}

// Done implements [context.Context].
func (c *Context) Done() <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.joinLocked()
	if c.errLocked() != nil {
		c.joined.cancel(nil)
	}
	return c.joined.Done()
}

// Deadline implements [context.Context]. There is one only while c follows a caller.
func (c *Context) Deadline() (time.Time, bool) {
	c.mu.Lock()
	caller := c.followed[0]
	c.mu.Unlock()
	if caller == nil {
		return time.Time{}, false
	}
	return caller.Deadline()
}

// Value implements [context.Context].
func (c *Context) Value(key any) any {
	c.mu.Lock()
	values, j, ended := c.values, c.joined, c.err != nil
	c.mu.Unlock()
	if ended && j != nil {
		if v := j.Value(key); v != nil { // by which context.Cause finds the cause
			return v
		}
	}
	return context.WithoutCancel(values).Value(key)
}

// AfterFunc lets package context derive a context from c without a goroutine.
func (c *Context) AfterFunc(f func()) (stop func() bool) {
	c.Done()
	return context.AfterFunc(c.joined.Context, f)
}
