package main

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
)

const (
	// pollInterval is the least pause between two readings of the inputs.
	pollInterval = 200 * time.Millisecond
	// settleTime lets an editor finish saving.
	settleTime = 50 * time.Millisecond
	// retryInterval is how often the go command's settings are checked and a
	// failed run is repeated, as its cause may be in no file that it read.
	retryInterval = 5 * time.Second
)

func (a *app) watchCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "watch [dir or pattern...]",
		Short: "Generate now, and again whenever a file is saved",
		Long: `Watch does what fitscan does, and repeats it whenever a file or folder that the
scan read has changed. After an error it changes no file and watches on. It ends
with 0 on SIGINT or SIGTERM.`,
		ValidArgsFunction: completeDirs,
		Run: func(cmd *cobra.Command, args []string) {
			w := watcher{app: a, args: args}
			for ctx := cmd.Context(); ctx.Err() == nil; {
				w.generate(ctx)
				w.wait(ctx)
			}
		},
	}
}

// A watcher is what the last run of the watch command left.
type watcher struct {
	*app
	args        []string
	memo        memo
	ran, failed bool
	diagnostics []model.Diagnostic
}

// generate runs once, and reports if there is anything new to say.
func (w *watcher) generate(ctx context.Context) {
	j := w.newJob()
	defer j.stopProgress()
	if j.memo = w.memo; j.tracker.Unchanged(ctx, w.memo.Snapshot) && !w.failed {
		return
	}
	files, ok := j.plan(ctx, w.args)
	if ctx.Err() != nil {
		return
	}
	if ok {
		j.write(files)
	}
	outputs, changed := map[string][]byte{}, 0
	for _, f := range files {
		if !j.failed() && f.Action != output.Keep {
			changed++
		}
		if !j.failed() && f.Action != output.Remove {
			outputs[f.Path] = f.New
		}
	}
	var err error
	if j.memo.Snapshot, err = j.tracker.Snapshot(outputs); err != nil {
		j.fail("", err.Error())
	}
	news := !w.ran || changed > 0 || !reflect.DeepEqual(j.diagnostics, w.diagnostics)
	w.memo, w.ran, w.failed, w.diagnostics = j.memo, true, j.failed(), append([]model.Diagnostic(nil), j.diagnostics...)
	if !news {
		return
	}
	_ = j.finish(ctx) // it only has an exit code to add
	status := "up to date"
	switch {
	case w.failed:
		status = "failed, and no file has changed"
	case changed == 1:
		status = "updated 1 file"
	case changed > 1:
		status = fmt.Sprintf("updated %d files", changed)
	}
	fmt.Fprintf(w.stderr, "fitscan: %s %s; watching\n", time.Now().Format(time.TimeOnly), status)
}

// wait returns when an input has changed, or after retryInterval.
func (w *watcher) wait(ctx context.Context) {
	tracker, pause := scan.NewTracker(nil), pollInterval
	for end := time.Now().Add(retryInterval); time.Now().Before(end) && sleep(ctx, pause); {
		start := time.Now()
		if !tracker.Unchanged(ctx, w.memo.Snapshot) {
			sleep(ctx, settleTime)
			return
		}
		// A large project is read less often, so that watching it stays cheap.
		pause = min(max(pollInterval, 10*time.Since(start)), retryInterval)
	}
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
