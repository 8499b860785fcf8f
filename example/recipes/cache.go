package recipes

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/fitscan/fit/lifecycle"
)

// A Clock is time.Now, or what a test puts in its place.
type Clock func() time.Time

// Cache is an aspect that repeats a call's results for the directive's ttl=.
//
//fit:component
type Cache struct {
	now     Clock    //fit:inject
	entries sync.Map // of string to entry
}

type entry struct {
	results []any
	expires time.Time
}

func (c *Cache) Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) error {
	key := fmt.Sprintf("%s.%s%#v", call.Component, call.Method, call.Args())
	if e, ok := c.entries.Load(key); ok && c.now().Before(e.(entry).expires) {
		return call.SetResults(e.(entry).results...)
	}
	ttl, err := time.ParseDuration(call.Param("ttl"))
	if err != nil {
		return fmt.Errorf("the ttl of %s: %w", call.Method, err)
	}
	if err := next(ctx); err != nil {
		return err
	}
	c.entries.Store(key, entry{call.Results(), c.now().Add(ttl)})
	return nil
}

// Sweep forgets the entries that have expired, and returns their number.
func (c *Cache) Sweep() (swept int) {
	for key, e := range c.entries.Range {
		if !c.now().Before(e.(entry).expires) {
			c.entries.Delete(key)
			swept++
		}
	}
	return swept
}
