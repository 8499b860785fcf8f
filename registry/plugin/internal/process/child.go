package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"
)

// A child is one run of the executable, with its folder and the host's server in it.
type child struct {
	folder   Folder
	server   *http.Server
	cmd      *exec.Cmd
	lifeline io.WriteCloser
	exited   chan struct{}
	// verdict is why the host has given it up, if it has.
	verdict atomic.Pointer[error]
}

// spawn runs the program in a new folder, where handler answers it. The folder is new
// each time because another user could have taken the name of one that was removed.
func spawn(program *program, handler http.Handler) (_ *child, err error) {
	c := &child{server: &http.Server{Handler: handler}, exited: make(chan struct{})}
	if c.folder, err = newFolder(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			c.release()
		}
	}()
	path, err := program.prepare(c.folder)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("unix", c.folder.HostSocket())
	if err != nil {
		return nil, err
	}
	go c.server.Serve(listener) // ends with release
	started := make(chan error)
	go func() {
		// Linux signals a child when the thread that started it ends, so that must last.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := c.start(path)
		if started <- err; err == nil {
			_ = c.cmd.Wait() // exit tells how it ended
			close(c.exited)
		}
	}()
	return c, <-started
}

func (c *child) start(path string) (err error) {
	for tries := 0; ; tries++ {
		c.cmd = exec.Command(path)
		c.cmd.Env = append(os.Environ(), FolderVariable+"="+string(c.folder), hostVariable+"="+strconv.Itoa(os.Getpid()))
		c.cmd.Stdout, c.cmd.Stderr, c.cmd.SysProcAttr = os.Stdout, os.Stderr, endWithHost()
		if c.lifeline, err = c.cmd.StdinPipe(); err == nil {
			err = c.cmd.Start()
		}
		// A file that was just written stays busy while another fork holds it open.
		if !errors.Is(err, syscall.ETXTBSY) || tries == 50 {
			return err
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// exit describes how a child that has exited ended.
func (c *child) exit() error {
	if verdict := c.verdict.Load(); verdict != nil {
		return *verdict
	}
	return fmt.Errorf("its process ended (%s)", c.cmd.ProcessState)
}

func (c *child) kill() {
	_ = c.cmd.Process.Kill() // it may have exited
	<-c.exited
}

// dismiss lets the child exit by itself for a while, or until ctx ends.
func (c *child) dismiss(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 2*OrphanTimeout)
	defer cancel()
	_, _ = io.WriteString(c.lifeline, Farewell) // both fail if it has exited
	_ = c.lifeline.Close()
	select {
	case <-c.exited:
	case <-ctx.Done():
		c.kill()
	}
}

func (c *child) release() {
	_ = c.server.Close() // its error would be that of a socket that is gone already
	c.folder.Remove()
}
