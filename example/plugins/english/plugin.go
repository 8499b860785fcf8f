// Package english is a plugin that greets in English.
//
//fit:module . ../api
package english

import (
	"embed"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/plugin"
)

//go:embed greeting.tmpl
var resources embed.FS

// Plugin can be compiled into a host, or served by an executable.
var Plugin = plugin.Plugin{
	Name:      "english",
	Version:   "1.0.0",
	Module:    Module,
	Resources: resources,
	Defaults:  config.Map(map[string]any{"greeter.mark": "."}),
}
