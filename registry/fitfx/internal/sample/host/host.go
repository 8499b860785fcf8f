// Package host is the sample program with fit as the host.
//
//fit:scan . ../orders
package host

import (
	"go.uber.org/fx"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fitfx"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/legacy"
)

// Extra is what a test adds to the modules.
type Extra struct{ fx.Option }

//fit:external
var _ Extra

//fit:component
func fxModules(c *registry.Container, extra Extra) *fitfx.Modules {
	return fitfx.New(c, legacy.Module, fitfx.Provide[legacy.Orders](), extra.Option)
}
