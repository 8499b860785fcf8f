package english

import (
	"context"
	"fmt"
	"strings"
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
}

// NewGreeter reads the plugin's own files.
func NewGreeter(p plugin.Plugin, clock api.Clock) (*Greeter, error) {
	text, err := template.ParseFS(p.Resources, "greeting.tmpl")
	return &Greeter{clock: clock, text: text}, err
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
	var greeting strings.Builder
	err := g.text.Execute(&greeting, words)
	return strings.TrimSpace(greeting.String()), err
}
