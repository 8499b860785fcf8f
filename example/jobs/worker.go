package main

import (
	"context"
	"fmt"

	"github.com/fitscan/fit/example/jobs/api"
)

// A worker does jobs in the order in which they were queued.
//
//fit:component
type worker struct {
	stamper api.Stamper
	queue   chan string
}

//fit:value size "${worker.queue:16}"
func newWorker(stamper api.Stamper, size uint16) *worker {
	return &worker{stamper, make(chan string, size)}
}

// work does what is left in the queue when ctx ends. Nothing is added after that, since
// the server, which depends on the worker, has drained by then.
//
//fit:run
func (w *worker) work(ctx context.Context) error {
	context.AfterFunc(ctx, func() { close(w.queue) })
	for job := range w.queue {
		stamped, err := w.stamper.Stamp(context.WithoutCancel(ctx), job)
		if err != nil {
			return err
		}
		fmt.Println("done", job, stamped)
	}
	return nil
}
