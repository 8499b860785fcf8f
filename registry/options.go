package registry

import (
	"log/slog"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
)

// An Option is an argument of New, Main, [Container.Load], [Container.Scope] or
// [Provider.With]. One that does not suit the call is an error.
type Option func(*setup.Options)

// Supply passes in the value of a //fit:external declaration of type T. If there
// is no such declaration, the value is a further component of the container or
// scope. The container neither injects nor destroys it.
func Supply[T any](v T) Option { return SupplyNamed("", v) }

// SupplyNamed is [Supply] for one of several externals of the same type.
func SupplyNamed[T any](name string, v T) Option {
	return func(o *setup.Options) {
		o.Supplies = append(o.Supplies, setup.Value{Type: typekey.Of[T](), Name: name, Value: v})
	}
}

// Replace puts fake in the place of the component that a request for T would
// get, under the same names and tags. The real component, and whatever only it
// needs, is not built, unless it is asked for by a type that fake does not have:
// the container then logs a warning. Start fails if there is nothing to replace.
func Replace[T any](fake T) Option { return ReplaceNamed("", fake) }

// ReplaceNamed is [Replace] for the component with the given name or alias.
func ReplaceNamed[T any](name string, fake T) Option {
	return containerOption(func(o *setup.Container) {
		o.Replacements = append(o.Replacements, setup.Value{Type: typekey.Of[T](), Name: name, Value: fake})
	})
}

// Only starts just T and what it needs, as for a subcommand that runs a part of
// the program; it can be given several times. The rest of the graph is built only
// if it is asked for, and its missing externals and configuration are no error
// until then. Run calls the run methods of what the start has built.
func Only[T any]() Option {
	root := setup.Root{Type: typekey.Of[T](), Caller: fault.Caller()}
	return containerOption(func(o *setup.Container) { o.Roots = append(o.Roots, root) })
}

// Sequential starts one component at a time, in the same order on every run.
// By default, components start as soon as their dependencies have.
func Sequential() Option {
	return containerOption(func(o *setup.Container) { o.Sequential = true })
}

// ParallelStop lets components that do not depend on each other stop side by side. By
// default they stop one at a time. Hooks that take no context and share a dependency
// still do not overlap.
func ParallelStop() Option {
	return containerOption(func(o *setup.Container) { o.ParallelStop = true })
}

// Dynamic lets [Container.Register] add, override, remove and switch components
// while the container serves. By default it is frozen.
func Dynamic() Option {
	return containerOption(func(o *setup.Container) { o.Dynamic = true })
}

// WithConfig adds sources from package config, of which the later wins. For a
// child container they are defaults, which the host's block for it overrides.
// For Main they lie below the standard files, variables and flags.
func WithConfig(sources ...conf.Source) Option {
	return containerOption(func(o *setup.Container) { o.Sources = append(o.Sources, sources...) })
}

// WithLogger logs the container's events: instances at the debug level, states
// and refreshes at info. Without it, only warnings are logged, to [slog.Default].
func WithLogger(logger *slog.Logger) Option {
	return containerOption(func(o *setup.Container) { o.Logger = logger })
}

// WithListener adds a listener that is no component, and so sees every event.
func WithListener(listener lifecycle.Listener) Option {
	return containerOption(func(o *setup.Container) {
		if listener != nil {
			o.Listeners = append(o.Listeners, listener)
		}
	})
}

// StopTimeout is the deadline of each teardown that the container begins by
// itself: at the end of Run and Main, after a failed start, and in a refresh.
// The default is 30 seconds.
func StopTimeout(d time.Duration) Option {
	return containerOption(func(o *setup.Container) { o.StopTimeout = d })
}

// Key makes [Container.Scope] join the open scope with an equal key, if there is
// one. The first to open it supplies its values, and the last to stop closes it.
func Key[K comparable](key K) Option {
	return func(o *setup.Options) { o.Key = key }
}

func containerOption(set func(*setup.Container)) Option {
	return func(o *setup.Options) { set(o.ForContainer()) }
}
