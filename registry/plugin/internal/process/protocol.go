// Package process runs a plugin's executable, and keeps it running.
//
// The host makes a private folder, listens on a socket in it, and starts the
// executable with the folder's path in [FolderVariable]. The plugin listens on a
// second socket and says hello; the host then asks it to start, to configure
// itself anew, for its health, and in the end to stop. The plugin's standard input
// is a pipe that only the host can write to, and it stops when that ends. A host that
// lives on writes [Farewell] first.
package process

import (
	"os"
	"path/filepath"
	"time"

	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// FolderVariable is set in the environment of a plugin that has a host.
const FolderVariable = "FIT_PLUGIN_FOLDER"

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
)

// A Hello is how a plugin introduces itself, before any of its components is built.
type Hello struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Level   int    `json:"level"`
	// Services holds the method signatures of the services that it has or calls.
	Services map[string]map[string]string `json:"services"`
}

// A Folder is the private folder of one plugin.
type Folder string

// HostSocket is where the host listens.
func (f Folder) HostSocket() string { return filepath.Join(string(f), "host") }

// PluginSocket is where the plugin listens.
func (f Folder) PluginSocket() string { return filepath.Join(string(f), "plugin") }

// copy is the place for a copy of the executable. Windows needs the extension.
func (f Folder) copy() string { return filepath.Join(string(f), "fit-plugin.exe") }

// Remove deletes the folder, and nothing in it that the host has not put there.
// Both sides call it, so the files may be gone already.
func (f Folder) Remove() {
	for _, path := range []string{f.HostSocket(), f.PluginSocket(), f.copy(), string(f)} {
		_ = os.Remove(path)
	}
}

func newFolder() (Folder, error) {
	const roomy = 70 // the path of a socket has about 100 bytes
	parent, err := filepath.Abs(os.TempDir())
	if err != nil || len(parent) > roomy && filepath.Separator == '/' {
		parent = "/tmp"
	}
	dir, err := os.MkdirTemp(parent, "fit-")
	return Folder(dir), err
}

// Signatures returns what a Hello says of services.
func Signatures(services []*wire.Service) map[string]map[string]string {
	all := map[string]map[string]string{}
	for _, s := range services {
		all[s.ID] = s.Signatures()
	}
	return all
}
