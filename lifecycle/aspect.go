package lifecycle

import "context"

// An Aspect is a component that the calls of an interface pass through. The
// interface, or one of its methods, names it with //fit:around.
type Aspect interface {
	// Around makes the call by calling next, which it may do never, once or again.
	// next returns the method's error, and Around returns what the caller gets in
	// its place. If the method returns no error, an error from Around is a panic.
	//
	// ctx is the method's context, or the background context if it takes none. The
	// method gets the context that next is given.
	//
	// next may be called on another goroutine. If it is still to run when Around
	// returns, it must be given a context that derives from ctx, such as
	// context.WithoutCancel(ctx), and its results are dropped.
	Around(ctx context.Context, call *Call, next func(context.Context) error) error
}

// A Call is one call of a method, as an [Aspect] sees it. A test of an aspect can
// fill one in by hand.
type Call struct {
	// Component is the name of the component that is called.
	Component string
	// Interface is the interface that it is called through, such as "orders.Store".
	Interface string
	// Method is the name of the method.
	Method string
	// Params holds the key=value pairs of the directive that names the aspect. All
	// calls share it, so treat it as read-only.
	Params map[string]string
	Values
}

// Param returns the value of key in the aspect's directive, or "" if it has none.
func (c *Call) Param(key string) string { return c.Params[key] }

// Values are the arguments and results of a [Call], without its context and its
// error. The call pays for these methods only if an aspect uses them.
type Values interface {
	// Args returns the arguments in a new slice. Variadic ones are one element, a slice.
	Args() []any
	// Results returns the results in a new slice. They are zero until next has returned.
	Results() []any
	// SetResults sets all the results, where nil stands for a zero value. If the
	// number or a type is wrong, it sets none and returns an error.
	SetResults(results ...any) error
}
