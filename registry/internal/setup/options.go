// Package setup holds what the container's options set, so that the packages
// around the container can offer and read options of their own.
package setup

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/conf"
)

// A Value is a ready instance for a type, which is written (*T)(nil).
type Value struct {
	Type  any
	Name  string
	Value any
}

// Options is the sum of a list of options.
type Options struct {
	Supplies []Value
	// Key makes scopes with equal keys share their instances.
	Key any
	// Container is nil unless an option was given that suits no scope.
	Container *Container
}

// ForContainer returns the part of o that only a container takes.
func (o *Options) ForContainer() *Container {
	if o.Container == nil {
		o.Container = &Container{}
	}
	return o.Container
}

// Container holds the options of New and Load.
type Container struct {
	Replacements []Value
	// Registrations are those that the container begins with.
	Registrations []Edit
	// Roots, if there are any, are the only types that Start builds.
	Roots        []Root
	Sources      []conf.Source
	Listeners    []lifecycle.Listener
	Logger       *slog.Logger
	StopTimeout  time.Duration
	Sequential   bool
	ParallelStop bool
	Dynamic      bool
	// Swap lets Load take the place of a child of the same name.
	Swap bool
	// Level orders the stop of a container's children: the highest goes first.
	Level int
	// Listed is called when a child has started and others can reach it.
	Listed func()
	// Main says that the flags and the files are all meant for this container.
	Main bool
	// Strict makes mistakes of the warnings about configuration.
	Strict bool
	// EnvPrefix is that of the variables that Main reads.
	EnvPrefix string
	// Watch is how often Main looks at the configuration files; 0 is never.
	Watch time.Duration
}

// StopWithin returns how long a stop that has no deadline of its own may take.
func (c *Container) StopWithin() time.Duration { return cmp.Or(c.StopTimeout, 30*time.Second) }

// Apply sums up a list of options. Nil ones are skipped.
func Apply[O ~func(*Options)](opts []O) *Options {
	o := &Options{}
	for _, opt := range opts {
		if opt != nil {
			opt(o)
		}
	}
	return o
}

// A Root is the type of an Only option, and the position of the code that has made that.
type Root struct {
	Type   any
	Caller string
}
