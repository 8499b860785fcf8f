package lifecycle

import "context"

// An InitializedObserver is a singleton that is built, with its dependencies,
// ahead of all other components. It can register more of them on an injected
// container.
type InitializedObserver interface {
	// OnInitialized runs before the graph is final. An error fails the start.
	OnInitialized(ctx context.Context) error
}

// A StartedObserver is a singleton that is told when its container serves.
type StartedObserver interface {
	// OnStarted runs after every eager component is initialized. An error
	// fails the start.
	OnStarted(ctx context.Context) error
}

// A StoppingObserver is a singleton that is told when its container is about to
// stop.
type StoppingObserver interface {
	// OnStopping runs while every component is still alive. An error is
	// reported by Stop, which carries on.
	OnStopping(ctx context.Context) error
}
