//go:build !linux

package echo

import "errors"

// Used cannot tell the Usage on this system.
func Used() (Usage, error) { return Usage{}, errors.New("the benchmark measures on Linux only") }
