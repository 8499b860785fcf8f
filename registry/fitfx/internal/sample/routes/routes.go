// Package routes has values that cross the bridge by name and in groups.
//
//fit:scan .
package routes

import (
	"context"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/legacy"
)

// A Host is provided by fx under two names, and a Plugin in a group.
type (
	Host   string
	Plugin string
)

//fit:external name=replica
var _ Host

//fit:external name=group:plugins
var _ []Plugin

//fit:external
var _ *legacy.Journal

// A Route is provided to fx.
type Route string

//fit:component name=status
//fit:inject host name=replica
func status(host Host) Route { return "/status/" + Route(host) }

//fit:component
func first(plugins []Plugin) Route { return "/" + Route(plugins[0]) }

// Schema stands for a migrated database.
type Schema struct{}

//fit:component
func migrate(startup lifecycle.Startup, j *legacy.Journal) *Schema {
	startup.OnStart(func(context.Context) error { return j.Note("migrate") })
	return &Schema{}
}
