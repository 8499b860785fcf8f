package echo

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"time"
)

// Used returns the Usage of this process.
func Used() (Usage, error) {
	var r syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &r); err != nil {
		return Usage{}, err
	}
	// The peak in r would include that of the parent when it started this process.
	status, err := os.ReadFile("/proc/self/status")
	var kB int64
	if _, peak, _ := strings.Cut(string(status), "VmHWM:"); err == nil {
		_, err = fmt.Sscan(peak, &kB)
	}
	return Usage{time.Duration(r.Utime.Nano() + r.Stime.Nano()), kB << 10}, err
}
