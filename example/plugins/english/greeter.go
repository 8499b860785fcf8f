package english

import (
	"context"
	"fmt"
	"io/fs"
	"strings"
	"sync/atomic"
	"text/template"

	"github.com/fitscan/fit/example/plugins/api"
	"github.com/fitscan/fit/registry/plugin"
)

// Greeter implements api.Greeter.
//
//fit:component name=greeter
type Greeter struct {
	// mark ends each sentence.
	//fit:config
	mark string
	// weekday adds the day of the week, which it asks the host for.
	//fit:config
	weekday bool

	clock api.Clock
	text  *template.Template
	// closed stands for a connection that a call must not outlast.
	closed atomic.Bool
}

// NewGreeter reads the plugin's own files.
func NewGreeter(p plugin.Plugin, clock api.Clock) (*Greeter, error) {
	text, err := template.ParseFS(p.Resources, "greeting.tmpl")
	return &Greeter{clock: clock, text: text}, err
}

// Close is called when the plugin stops, after the calls in it have returned.
func (g *Greeter) Close() error {
	g.closed.Store(true)
	return nil
}

// Greet fills in the template.
func (g *Greeter) Greet(ctx context.Context, visitor api.Visitor) (string, error) {
	if visitor.Name == "" {
		return "", fmt.Errorf("cannot greet in English: %w", api.ErrNoName)
	}
	words := map[string]string{"Name": visitor.Name, "Mark": g.mark}
	if g.weekday {
		now, err := g.clock.Now(ctx)
		if err != nil {
			return "", err
		}
		words["Day"] = now.Weekday().String()
	}
	if g.closed.Load() {
		return "", fs.ErrClosed
	}
	var greeting strings.Builder
	err := g.text.Execute(&greeting, words)
	return strings.TrimSpace(greeting.String()), err
}
