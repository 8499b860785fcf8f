// Package plugin loads and unloads parts of a program while it serves.
//
// A [Plugin] is a module with a name. A [Host] runs each in a child container,
// or in a process of its own if it is an executable whose main calls [Serve].
// Callers reach plugins through interfaces marked //fit:service: they take one as
// they take any dependency, and each call goes to whichever component implements
// it at that moment, wherever that is. [Handler] offers the same to other machines.
package plugin

import (
	"fmt"
	"io/fs"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// Errors that service calls and loads match with [errors.Is]. A call with several
// implementers to choose from fails with [registry.ErrAmbiguous].
var (
	// ErrUnavailable means that nothing implements the service, or that the
	// implementer did not answer. If it crashed, it may have acted on the call.
	ErrUnavailable = wire.ErrUnavailable
	// ErrMismatch means that the other program lacks the method, or that the two
	// disagree on the type of an argument, a result or a field that both have.
	ErrMismatch = wire.ErrMismatch
	// ErrRefused means that a server did not take the call: the token is wrong,
	// or the request is too large or malformed.
	ErrRefused = wire.ErrRefused
)

// A Plugin describes a part of a program that is loaded as a whole. Its components
// can take the Plugin as a dependency, to get at its Resources.
type Plugin struct {
	// Name is that of its container, and of its block in the host's configuration.
	Name    string
	Version string
	// Level orders plugins: the lowest starts first and stops last.
	Level int
	// Module is the generated Module of a package with a //fit:module directive.
	Module *registry.Module
	// Resources holds its own files, usually in an embed.FS. It may be nil.
	Resources fs.FS
	// Defaults is its configuration, which the host's block overrides. It may be nil.
	Defaults config.Source
}

// A State is a stage in the life of a plugin.
type State uint8

// The states, in their order. A plugin that fails skips to Stopped, and one whose
// process crashes goes from Stopped to Started when it is restarted.
const (
	Loaded      State = iota // it is known, and none of its components is built
	Initialized              // its components are registered
	Started                  // it takes calls
	Stopped
)

func (s State) String() string {
	if names := [...]string{"loaded", "initialized", "started", "stopped"}; int(s) < len(names) {
		return names[s]
	}
	return fmt.Sprintf("State(%d)", uint8(s))
}

// A Status is a plugin at one moment.
type Status struct {
	Name, Version string
	Level         int
	// Path is that of its executable, or empty if it is compiled in.
	Path  string
	State State
	// Err is set if it is Stopped because it failed to start, or crashed.
	Err error
}
