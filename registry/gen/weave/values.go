package weave

import "fmt"

// A Result is the place of one result in a [Frame].
type Result interface {
	get() any
	// check says why v cannot be set, or is nil.
	check(v any) error
	set(v any)
}

// At returns the [Result] that p points to.
func At[T any](p *T) Result { return result[T]{p} }

type result[T any] struct{ p *T }

func (r result[T]) get() any  { return *r.p }
func (r result[T]) set(v any) { *r.p, _ = v.(T) }

func (r result[T]) check(v any) error {
	if _, ok := v.(T); !ok && v != nil {
		return fmt.Errorf("has the type %s, not %T", fmt.Sprintf("%T", r.p)[len("*"):], v)
	}
	return nil
}

// values is the lifecycle.Values of a step.
type values struct{ step *Step }

func (v values) Args() []any { return v.step.frame.Args() }

func (v values) Results() []any {
	places := v.step.frame.Results()
	results := make([]any, len(places))
	v.step.first.mu.Lock()
	defer v.step.first.mu.Unlock()
	for i, place := range places {
		results[i] = place.get()
	}
	return results
}

func (v values) SetResults(results ...any) error {
	places, call := v.step.frame.Results(), &v.step.call
	if len(results) != len(places) {
		return fmt.Errorf("cannot set %d results of %s.%s: it has %d besides any error", len(results), call.Interface, call.Method, len(places))
	}
	for i, place := range places {
		if err := place.check(results[i]); err != nil {
			return fmt.Errorf("cannot set result %d of %s.%s: it %w", i+1, call.Interface, call.Method, err)
		}
	}
	v.step.Keep(func() {
		for i, place := range places {
			place.set(results[i])
		}
	})
	return nil
}
