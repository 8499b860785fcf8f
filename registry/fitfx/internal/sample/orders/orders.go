// Package orders is the part of the sample program that has moved to fit. Its chain
// of dependencies crosses the bridge three times: the monitor needs fx's server,
// which needs the service, which needs fx's database.
//
//fit:scan .
package orders

import (
	"context"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/legacy"
)

//fit:external
var _ *legacy.DB

//fit:external
var _ *legacy.Server

//fit:external
var _ *legacy.Journal

// Service implements legacy.Orders.
type Service struct{}

//fit:component
func newService(_ *legacy.DB, j *legacy.Journal, startup lifecycle.Startup, teardown lifecycle.Teardown) (*Service, error) {
	startup.OnStart(j.Step("start orders"))
	teardown.OnDestroy(j.Step("stop orders"))
	return &Service{}, j.Note("make orders")
}

// Place implements legacy.Orders.
func (*Service) Place() string { return "placed" }

type audited struct{ next legacy.Orders }

func (a audited) Place() string { return a.next.Place() + " and audited" }

//fit:decorate
func audit(next legacy.Orders) legacy.Orders { return audited{next} }

// A Monitor watches the server.
type Monitor struct {
	Server  *legacy.Server
	journal *legacy.Journal
}

//fit:component
func newMonitor(server *legacy.Server, j *legacy.Journal, startup lifecycle.Startup) *Monitor {
	startup.OnStart(j.Step("start monitor"))
	return &Monitor{server, j}
}

//fit:run
func (m *Monitor) watch(ctx context.Context) error {
	if m.journal.Failing == "watch" {
		return legacy.ErrStep
	}
	<-ctx.Done()
	return nil
}

// Close implements io.Closer.
func (m *Monitor) Close() error { return m.journal.Note("stop monitor") }

//fit:invoke
func announce(j *legacy.Journal) error { return j.Note("invoke in fit") }
