package plugin

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin/internal/process"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// A killed host's socket may still accept after its end of the lifeline has closed.
func TestAGuestRemovesTheFolderUnlessDismissed(t *testing.T) {
	for name, lastWords := range map[string]string{"killed": "", "dismissed": process.Farewell} {
		t.Run(name, func(t *testing.T) {
			dir, err := os.MkdirTemp("", "fit-") // that of TempDir is too long for a socket
			require.NoError(t, err)
			defer os.RemoveAll(dir)
			folder := process.Folder(dir)
			listener, err := net.Listen("unix", folder.HostSocket())
			require.NoError(t, err)
			lifeline, hostEnd := io.Pipe()
			host := &http.Server{Handler: &wire.Server{MaxBody: wire.MaxMessage, Verbs: map[string]wire.Verb{
				process.VerbHello: wire.VerbOf(func(context.Context, process.Hello) (struct{}, error) {
					_, err := io.WriteString(hostEnd, lastWords)
					hostEnd.Close()
					return struct{}{}, err
				}),
			}}}
			go host.Serve(listener)
			defer host.Close()

			require.NoError(t, serveHost(Plugin{Name: "p"}, folder, lifeline))
			if lastWords == "" {
				require.NoDirExists(t, dir)
			} else {
				require.FileExists(t, folder.HostSocket())
			}
		})
	}
}
