//go:build !linux

package process

import "syscall"

// endWithHost can ask nothing of this system.
func endWithHost() *syscall.SysProcAttr { return nil }

// resumeAtEndOfParent does nothing, since only Linux can.
func resumeAtEndOfParent() {}
