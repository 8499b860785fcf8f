// Package handover lets an instance pass a resource, such as a listening socket, to
// the instance that replaces it. The container puts a [Site] in the context of each
// singleton, and package fitnet reads it.
package handover

import (
	"context"
	"sync"
)

// Key is the key of the [Site] in a context.
type Key struct{}

// A Site is the singleton that a context belongs to.
type Site struct {
	// Component is the same for an instance and its successors, and differs for all
	// other components of the tree.
	Component string
	// Shared is one table for the whole tree, in which a successor finds a resource.
	Shared *sync.Map
	// Held takes the resources of this instance.
	Held *Set
}

// A Resource takes in work for an instance.
type Resource interface {
	// TakeOver is called when the refresh that made the instance has committed.
	TakeOver()
	// Quiesce takes in no more, and waits until the instance has seen what was taken
	// in. It is called before the instance is told to end, perhaps more than once.
	Quiesce(ctx context.Context)
	// Release is called after the instance has been destroyed.
	Release()
}

// A Set holds the resources of one instance. The zero Set is empty, and it is safe for
// concurrent use.
type Set struct {
	mu        sync.Mutex
	resources []Resource
	released  bool
}

// Add reports false, and adds nothing, if the instance has been destroyed.
func (s *Set) Add(r Resource) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.released {
		s.resources = append(s.resources, r)
	}
	return !s.released
}

// Empty reports whether s holds nothing.
func (s *Set) Empty() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.resources) == 0
}

// TakeOver tells the resources that their instance has replaced its predecessor.
func (s *Set) TakeOver() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, r := range s.resources {
		r.TakeOver()
	}
}

// Quiesce quiesces all of the resources at once.
func (s *Set) Quiesce(ctx context.Context) {
	var all sync.WaitGroup
	s.mu.Lock()
	for _, r := range s.resources {
		all.Add(1)
		go func() {
			defer all.Done()
			r.Quiesce(ctx)
		}()
	}
	s.mu.Unlock()
	all.Wait()
}

// Release releases the resources, and takes no more.
func (s *Set) Release() {
	s.mu.Lock()
	resources := s.resources
	s.resources, s.released = nil, true
	s.mu.Unlock()
	for _, r := range resources {
		r.Release()
	}
}
