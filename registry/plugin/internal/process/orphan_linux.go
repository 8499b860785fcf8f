package process

import (
	"os/signal"
	"runtime"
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

// resumeAtEndOfParent has the kernel wake this process if it is suspended when its parent
// dies, so that it can end. Each thread has a signal of its own for that event, so the
// caller keeps its thread. That must not be the first, which has the signal of endWithHost.
func resumeAtEndOfParent() {
	runtime.LockOSThread()
	_, _, _ = syscall.RawSyscall(syscall.SYS_PRCTL, syscall.PR_SET_PDEATHSIG, uintptr(syscall.SIGCONT), 0) // it fails only for a bad signal
}
