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
// parent from the start, and exits once the time for an orderly stop has passed.
func init() {
	host := os.Getppid()
	if os.Getenv(hostVariable) != strconv.Itoa(host) {
		return
	}
	_ = os.Unsetenv(hostVariable) // what the plugin starts is no plugin of this host
	folder := Folder(os.Getenv(FolderVariable))
	go func() {
		if !awaitEnd(host) {
			return
		}
		time.Sleep(OrphanTimeout + orphanInterval)
		folder.Remove()
		fmt.Fprintln(os.Stderr, "a plugin exits because its host is gone")
		os.Exit(1)
	}()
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
