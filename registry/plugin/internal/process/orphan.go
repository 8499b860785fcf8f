package process

import (
	"fmt"
	"os"
	"strconv"
	"time"
)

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
		const interval = 500 * time.Millisecond
		for os.Getppid() == host {
			time.Sleep(interval)
		}
		time.Sleep(OrphanTimeout + interval)
		folder.Remove()
		fmt.Fprintln(os.Stderr, "a plugin exits because its host is gone")
		os.Exit(1)
	}()
}
