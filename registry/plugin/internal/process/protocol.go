// Package process runs a plugin's executable, and keeps it running.
//
// For each run the host makes a private folder, listens on a socket in it, and
// starts the executable with the folder's path in [FolderVariable]. The plugin listens
// on a second socket and says hello; the host then asks it to start, to configure
// itself anew, for its health, and in the end to stop. The plugin's standard input
// is a pipe that only the host can write to, and it stops when that ends. A host that
// lives on writes [Farewell] first.
package process

import (
	"time"

	"github.com/fitscan/fit/registry/plugin/internal/shape"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// FolderVariable is set in the environment of a plugin that has a host.
const FolderVariable = "FIT_PLUGIN_FOLDER"

// hostVariable is set there too, to the ID of the host's process.
const hostVariable = "FIT_PLUGIN_HOST"

// Farewell tells a plugin to leave the folder to the host. A probe of the host's
// socket cannot tell that alone: a killed host may close the pipe before the socket.
const Farewell = "\n"

// OrphanTimeout is how long a plugin whose host is gone has to stop.
const OrphanTimeout = 2 * time.Second

// The requests between a host and a plugin, besides service calls.
const (
	VerbHello     = "hello"     // to the host, with a Hello
	VerbStart     = "start"     // with a Config; gives a list of wire.Offer
	VerbConfigure = "configure" // with a Config
	VerbHealth    = "health"
	VerbStop      = "stop"
	VerbPing      = "ping"   // any answer will do, even the first release's refusal
	VerbUndone    = "undone" // to the host, with an Undone
)

// A Hello is how a plugin introduces itself, before any of its components is built.
type Hello struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Level   int    `json:"level"`
	// Services holds the method signatures of the services that it has or calls.
	Services map[string]map[string]string `json:"services"`
	// Shapes describes the same methods in full. The first release does not send it.
	Shapes map[string]map[string]shape.Method `json:"shapes,omitempty"`
}

// Introduce returns the Hello of a plugin that has or calls the services.
func Introduce(name, version string, level int, services []*wire.Service) Hello {
	h := Hello{name, version, level, map[string]map[string]string{}, map[string]map[string]shape.Method{}}
	for _, s := range services {
		h.Services[s.ID], h.Shapes[s.ID] = s.Signatures(), s.Shapes()
	}
	return h
}

// An Undone says that a plugin has accepted a configuration, and then taken it back.
type Undone struct {
	Config Config `json:"config"`
	Why    string `json:"why"`
}
