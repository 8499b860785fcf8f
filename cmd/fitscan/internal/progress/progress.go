// Package progress shows what a slow command is doing, on one line of a terminal.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	delay    = time.Second // quick commands show nothing
	interval = 100 * time.Millisecond
)

// A Line shows a phase and the time so far.
type Line struct {
	phase atomic.Value // string
	stop  chan struct{}
	wg    sync.WaitGroup
}

// Terminal returns w if it is a terminal, and otherwise io.Discard.
func Terminal(w io.Writer) io.Writer {
	if f, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		if info, err := f.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			return w
		}
	}
	return io.Discard
}

// Start shows the line on w after a second, until Stop.
func Start(w io.Writer) *Line {
	l := &Line{stop: make(chan struct{})}
	l.Set("start")
	l.wg.Add(1)
	go func() {
		defer l.wg.Done()
		start, width := time.Now(), 0
		for wait := delay; ; wait = interval {
			select {
			case <-time.After(wait):
				text := fmt.Sprintf("fitscan: %s (%.1fs)", l.phase.Load(), time.Since(start).Seconds())
				width = max(width, len(text))
				fmt.Fprintf(w, "\r%-*s", width, text)
			case <-l.stop:
				if width > 0 {
					fmt.Fprintf(w, "\r%s\r", strings.Repeat(" ", width))
				}
				return
			}
		}
	}()
	return l
}

// Set names the current phase.
func (l *Line) Set(phase string) { l.phase.Store(phase) }

// Stop erases the line.
func (l *Line) Stop() {
	close(l.stop)
	l.wg.Wait()
}
