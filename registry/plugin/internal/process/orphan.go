package process

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"time"
)

// orphanInterval is the time between two looks at a plugin's parent.
const orphanInterval = 500 * time.Millisecond

// A plugin that is stuck before or after plugin.Serve reads no lifeline, and may have
// caught the signal of endWithHost. So any program that a host has started watches its
// parent from the start, and exits once the time for an orderly stop has passed. The
// parent may be a script between the two, which has then handed the lifeline down.
func init() {
	parent := os.Getppid()
	host, err := strconv.Atoi(os.Getenv(hostVariable))
	if err != nil || host != parent && !readsPipe() {
		return
	}
	_ = os.Unsetenv(hostVariable) // what the plugin starts is no plugin of this host
	folder := Folder(os.Getenv(FolderVariable))
	watching := make(chan struct{})
	go func() {
		resumeAtEndOfParent()
		close(watching)
		if !awaitEnd(parent) {
			return
		}
		time.Sleep(OrphanTimeout + orphanInterval)
		folder.Remove()
		fmt.Fprintln(os.Stderr, "a plugin exits because its host is gone")
		os.Exit(1)
	}()
	<-watching // until then init holds the first thread, so the goroutine gets another
}

// readsPipe reports whether the standard input is a pipe, as a lifeline is.
func readsPipe() bool {
	info, err := os.Stdin.Stat()
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// awaitEnd returns when the parent process has ended, or with false if it cannot tell.
func awaitEnd(parent int) bool {
	if runtime.GOOS != "windows" {
		for os.Getppid() == parent {
			time.Sleep(orphanInterval)
		}
		return true
	}
	// Windows gives an orphan no new parent, but lets any process be waited for.
	p, err := os.FindProcess(parent)
	if err != nil {
		return !os.IsPermission(err)
	}
	_, err = p.Wait()
	return err == nil
}
