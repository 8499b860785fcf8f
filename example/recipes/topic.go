package recipes

import (
	"context"
	"errors"
	"sync/atomic"
)

// A Subscriber is a component that wants the events of type E.
type Subscriber[E any] interface {
	Handle(ctx context.Context, event E) error
}

// A Topic delivers the events of type E.
type Topic[E any] struct{ subscribers []Subscriber[E] }

//fit:component
func NewTopic[E any](subscribers []Subscriber[E]) *Topic[E] { return &Topic[E]{subscribers} }

// Publish calls every subscriber, even if one fails.
func (t *Topic[E]) Publish(ctx context.Context, event E) error {
	var errs []error
	for _, s := range t.subscribers {
		errs = append(errs, s.Handle(ctx, event))
	}
	return errors.Join(errs...)
}

// Statistics subscribes to Swept by having the method.
//
//fit:component
type Statistics struct{ Swept atomic.Int64 }

func (s *Statistics) Handle(_ context.Context, event Swept) error {
	s.Swept.Add(int64(event.Entries))
	return nil
}
