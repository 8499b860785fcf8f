package lifecycle

import "context"

// Startup collects the start callbacks of one instance. A constructor or an
// invoked function asks for it like any other dependency.
//
// It is for work that must wait until others have finished with the instance, as
// a server must not listen before its routes are added. Work that consumers rely
// on belongs in an initialize hook instead.
type Startup interface {
	// OnStart adds a callback. Callbacks run one at a time, after every eager
	// component is built and every invoked function has returned, and before the
	// container serves. Those of dependencies come first, and those of one instance
	// run in the order in which they were added. An error fails the start.
	//
	// An instance that is built later, by a lookup or a refresh, has its callbacks
	// run before that lookup or refresh ends, and an error fails it.
	//
	// To undo only a callback that has succeeded, call [Teardown.OnDestroy] in it.
	OnStart(f func(ctx context.Context) error)
}
