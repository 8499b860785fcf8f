// Package lifecycle declares what a component can implement to take part in
// the life of its container: hooks, interceptors, observers and listeners.
// Implementing an interface is enough; there is nothing to register.
//
// An instance passes through create, decorate, configure, inject and
// initialize, and at the end through destroy. All phases after decorate act on
// the object that the constructor returned, while consumers get the decorated
// one.
package lifecycle

import "context"

// PostConstructor is the interface form of //fit:initialize.
type PostConstructor interface {
	// PostConstruct runs after injection and before any consumer gets the
	// instance. An error fails the start or the lookup.
	PostConstruct(ctx context.Context) error
}

// PreDestroyer is the interface form of //fit:destroy.
type PreDestroyer interface {
	// PreDestroy runs once, after everything that depends on the instance has
	// been destroyed.
	PreDestroy(ctx context.Context) error
}

// Teardown collects the destroy callbacks of one instance. A constructor asks
// for it like any other dependency.
type Teardown interface {
	// OnDestroy adds a callback. Callbacks run last in, first out, after the
	// instance's destroy hooks, and also if it fails to start. One that is
	// added after the instance was destroyed runs at once.
	OnDestroy(f func(ctx context.Context) error)
}

// ConfigObserver is told when a reload has set some of its fields live.
type ConfigObserver interface {
	// ConfigChanged runs after the Set<Field> methods, with the Go names of
	// the fields that changed.
	ConfigChanged(fields []string)
}
