// Package stamp is the plugin.
//
//fit:module . ../api
package stamp

import (
	"context"

	"github.com/fitscan/fit/registry/plugin"
)

// Plugin is served by cmd/stamp.
var Plugin = plugin.Plugin{Name: "stamp", Module: Module}

//fit:component name=stamper
type stamper struct {
	mark string //fit:config
}

func (s *stamper) Stamp(_ context.Context, text string) (string, error) { return text + s.mark, nil }
