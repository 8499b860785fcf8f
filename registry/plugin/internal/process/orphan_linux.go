package process

import (
	"os/signal"
	"syscall"
)

// endWithHost has the kernel signal a child whose host dies. That ends one that has not
// reached plugin.Serve, which ignores the signal and stops in order.
func endWithHost() *syscall.SysProcAttr {
	if signal.Ignored(syscall.SIGHUP) { // as under nohup, and then in the child too
		return &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	}
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGHUP}
}
