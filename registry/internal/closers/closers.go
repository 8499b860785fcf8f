// Package closers counts the instances that share one object, so that the object is
// opened by the first of them and closed by the last.
package closers

import (
	"slices"
	"sync"
	"sync/atomic"
)

// A Count keeps the holders of objects, which it tells apart by a key of type K. The
// zero K stands for an object without identity, which has just one holder. O
// identifies the owner of a loan. The zero Count is ready, and safe for concurrent use.
type Count[K, O comparable] struct {
	owners atomic.Int32 // len(loans), to be read without mu

	mu     sync.Mutex
	shares map[K]*Share[K]
	loans  map[O][]Loan[K]
}

// A Share is the state of one object, common to all who hold it.
type Share[K comparable] struct {
	key     K
	holders int
	spared  bool // a holder has a teardown of its own, which takes the place of Close
}

// Hold adds a holder of the object, and reports whether it is the first.
func (c *Count[K, O]) Hold(key K) (s *Share[K], first bool) {
	var none K
	if key == none {
		return &Share[K]{holders: 1}, true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s = c.holdLocked(key)
	return s, s.holders == 1
}

func (c *Count[K, O]) holdLocked(key K) *Share[K] {
	s := c.shares[key]
	if s == nil {
		if c.shares == nil {
			c.shares = map[K]*Share[K]{}
		}
		s = &Share[K]{key: key}
		c.shares[key] = s
	}
	s.holders++
	return s
}

// Drop takes a holder away. It reports whether the object is now to be closed: this
// was the last holder, and none has spared it. s may be nil.
func (c *Count[K, O]) Drop(s *Share[K], spare bool) bool {
	if s == nil {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s.holders--
	s.spared = s.spared || spare
	if s.holders == 0 {
		delete(c.shares, s.key)
	}
	return s.holders == 0 && !s.spared
}

// A Loan is an object that its owner has handed out. The owner holds it to its end.
type Loan[K comparable] struct {
	Share  *Share[K]
	Object any
}

// Lend makes owner a holder of the object, unless it is one through an earlier loan.
func (c *Count[K, O]) Lend(owner O, key K, object any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if slices.ContainsFunc(c.loans[owner], func(l Loan[K]) bool { return l.Share.key == key }) {
		return
	}
	if c.loans == nil {
		c.loans = map[O][]Loan[K]{}
	}
	c.loans[owner] = append(c.loans[owner], Loan[K]{c.holdLocked(key), object})
	c.owners.Store(int32(len(c.loans)))
}

// HasLent reports whether owner has loans.
func (c *Count[K, O]) HasLent(owner O) bool {
	if c.owners.Load() == 0 {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.loans[owner]) > 0
}

// TakeLoans returns and forgets the loans of owner. The caller drops their shares.
func (c *Count[K, O]) TakeLoans(owner O) []Loan[K] {
	if c.owners.Load() == 0 {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	loans := c.loans[owner]
	delete(c.loans, owner)
	c.owners.Store(int32(len(c.loans)))
	return loans
}
