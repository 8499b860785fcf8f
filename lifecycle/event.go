package lifecycle

import (
	"context"
	"strconv"
	"time"

	"github.com/fitscan/fit/stereotype"
)

// A State is a stage in the life of a container. States only move forward.
type State uint8

const (
	Created     State = iota // takes registrations; a child container is loaded
	Initialized              // observers may still register
	Starting                 // builds the eager singletons
	Serving                  // started and frozen
	Stopping                 // destroys its instances
	Stopped
)

func (s State) String() string {
	return nameOf(uint8(s), "created", "initialized", "starting", "serving", "stopping", "stopped")
}

// A Listener receives the events of its container and of that container's
// descendants. Like an [Interceptor] it is a singleton that is built first, and
// does not see the making of its own dependencies.
type Listener interface {
	// OnEvent may be called from several goroutines at once.
	OnEvent(ctx context.Context, e Event)
}

// An EventKind says what an [Event] reports. Later versions may add kinds.
type EventKind uint8

const (
	StateChanged      EventKind = iota // a container entered Event.State
	InstanceMade                       // an instance is initialized
	InstanceFailed                     // an instance could not be made
	InstanceDestroyed                  // an instance was destroyed, perhaps with an error
	Refreshed                          // a refresh or reload was committed
	RefreshFailed                      // a refresh or reload changed nothing
)

func (k EventKind) String() string {
	return nameOf(uint8(k), "state changed", "instance made", "instance failed",
		"instance destroyed", "refreshed", "refresh failed")
}

// An Event is something that happened in a container. Fields that do not apply
// to its Kind are zero.
type Event struct {
	Kind EventKind
	// Container is the path of the container, as in [stereotype.Metadata].
	Container string
	State     State
	Component stereotype.Metadata
	// Instance is the object that the constructor returned.
	Instance any
	// Changed names the components that a refresh replaced, added, removed or
	// set live.
	Changed  []string
	Duration time.Duration
	// Err is what went wrong. With the state Stopping it is why the start failed,
	// and with Stopped it is the error of the stop.
	Err error
	// RefreshBegan is when the refresh or reload began that the event is part of.
	RefreshBegan time.Time
}

func nameOf(i uint8, names ...string) string {
	if int(i) < len(names) {
		return names[i]
	}
	return strconv.Itoa(int(i))
}
