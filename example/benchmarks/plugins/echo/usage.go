package echo

import "time"

// Usage is what a process has used so far.
type Usage struct {
	CPU time.Duration
	// Peak is the most resident memory, in bytes.
	Peak int64
}
