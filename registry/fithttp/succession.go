package fithttp

import (
	"context"
	"sync"

	"github.com/fitscan/fit/registry/internal/handover"
)

// A succession links the servers that one component has had on one socket. It is a
// [handover.Resource].
type succession struct {
	server *Server
	table  *sync.Map // has the current server under key
	key    successionKey
}

type successionKey struct{ component, address string }

func (s *Server) enlist(ctx context.Context) {
	if site, _ := ctx.Value(handover.Key{}).(*handover.Site); site != nil {
		link := succession{s, site.Shared, successionKey{site.Component, s.Addr().String()}}
		if site.Held.Add(link) {
			link.table.LoadOrStore(link.key, s)
		}
	}
}

func (link succession) TakeOver() {
	if before, ok := link.table.Swap(link.key, link.server); ok && before != link.server {
		before.(*Server).successor.Store(link.server)
	}
}

func (succession) Quiesce(context.Context) {}

func (link succession) Release() { link.table.CompareAndDelete(link.key, link.server) }

func (s *Server) admitGuest() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.shut {
		s.guests++
	}
	return !s.shut
}

func (s *Server) dismissGuest() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.guests--
}
