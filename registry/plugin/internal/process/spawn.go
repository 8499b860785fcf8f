package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// A child is one run of the executable.
type child struct {
	cmd      *exec.Cmd
	lifeline io.WriteCloser
	exited   chan struct{}
}

func spawn(path string, folder Folder) (*child, error) {
	_ = os.Remove(folder.PluginSocket()) // a crash leaves it behind
	for tries := 0; ; tries++ {
		cmd := exec.Command(path)
		cmd.Env = append(os.Environ(), FolderVariable+"="+string(folder))
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		lifeline, err := cmd.StdinPipe()
		if err == nil {
			err = cmd.Start()
		}
		// A file that was just written stays busy while another fork holds it open.
		if errors.Is(err, syscall.ETXTBSY) && tries < 50 {
			time.Sleep(10 * time.Millisecond)
			continue
		}
		if err != nil {
			return nil, err
		}
		c := &child{cmd, lifeline, make(chan struct{})}
		go func() {
			_ = cmd.Wait() // exit tells how it ended
			close(c.exited)
		}()
		return c, nil
	}
}

// exit describes how a child that has exited ended.
func (c *child) exit() error { return fmt.Errorf("its process ended (%s)", c.cmd.ProcessState) }

func (c *child) kill() {
	_ = c.cmd.Process.Kill() // it may have exited
	<-c.exited
}

// dismiss lets the child exit by itself until ctx ends.
func (c *child) dismiss(ctx context.Context) {
	_, _ = io.WriteString(c.lifeline, Farewell) // both fail if it has exited
	_ = c.lifeline.Close()
	select {
	case <-c.exited:
	case <-ctx.Done():
		c.kill()
	}
}

func copyExecutable(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o700)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}
