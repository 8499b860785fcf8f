package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fitscan/fit/cmd/fitscan/internal/progress"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/folder"
	"github.com/fitscan/fit/scan/model"
)

// A job is one scan, and all that is to be said about it. A command that only
// needs the model does this:
//
//	j := a.newJob()
//	result, ok := j.scan(ctx, args)
//	if err := j.finish(ctx); !ok {
//		return err
//	}
type job struct {
	*app
	tracker      *scan.Tracker
	config       scan.Config // of the scan
	memo         memo
	start        time.Time
	stopProgress func()
	diagnostics  []model.Diagnostic
}

func (a *app) newJob() *job {
	line := progress.Start(progress.Terminal(a.stderr))
	return &job{app: a, tracker: scan.NewTracker(line.Set), start: time.Now(), stopProgress: sync.OnceFunc(line.Stop)}
}

// scan scans with the common flags, and reports whether it found no errors. The
// result is nil only if there was nothing to scan.
func (j *job) scan(ctx context.Context, args []string) (*scan.Result, bool) {
	defer j.tracker.Time("scan")()
	j.config = scan.Config{Dir: j.dir, Patterns: args, Tags: j.tags, Tracker: j.tracker}
	result, err := scan.Scan(ctx, j.config)
	// The folder of a main package need be in no root's scan.
	if err == nil && len(result.Model.Roots) == 0 && (len(args) == 0 || j.program != "") {
		whole, dir := j.config, cmp.Or(j.program, j.dir)
		whole.Patterns = []string{filepath.Join(cmp.Or(folder.Module(dir), dir), "...")}
		if wider, err := scan.Scan(ctx, whole); err == nil && len(wider.Model.Roots) > 0 {
			j.config, result = whole, wider
		}
	}
	if err != nil {
		j.fail("", err.Error())
		return nil, false
	}
	j.diagnostics = append(j.diagnostics, result.Diagnostics...)
	return result, !j.failed()
}

// fail adds an error about a file, or about none if path is empty.
func (j *job) fail(path, message string, hints ...string) {
	j.diagnostics = append(j.diagnostics, model.Diagnostic{
		Pos: model.Position{File: j.relative(path)}, Severity: model.Error, Message: message, Hints: hints,
	})
}

func (j *job) failed() bool {
	return slices.ContainsFunc(j.diagnostics, func(d model.Diagnostic) bool { return j.strict || d.Severity == model.Error })
}

// relative shortens an absolute path for a message.
func (a *app) relative(path string) string {
	if rel, err := filepath.Rel(a.dir, path); err == nil {
		return filepath.ToSlash(rel)
	}
	return path
}

// log prints a line if -v is set.
func (j *job) log(format string, args ...any) {
	if j.verbose {
		j.stopProgress()
		fmt.Fprintf(j.stderr, format+"\n", args...)
	}
}

// finish prints the diagnostics and timings, and returns the command's outcome.
func (j *job) finish(ctx context.Context) error {
	j.stopProgress()
	if ctx.Err() != nil {
		fmt.Fprintln(j.stderr, "fitscan: interrupted")
		return exitInterrupted
	}
	if hint := j.tracker.RebuildHint(); hint != "" && j.failed() {
		if last := &j.diagnostics[len(j.diagnostics)-1]; !strings.Contains(last.Message, hint) {
			last.Hints = append(last.Hints, hint)
		}
	}
	if err := j.printDiagnostics(); err != nil {
		return err
	}
	for phase, took := range j.tracker.Phases() {
		j.log("%8.1f ms  %s", took.Seconds()*1000, phase)
	}
	j.log("%8.1f ms  total", time.Since(j.start).Seconds()*1000)
	if j.failed() {
		return exitFindings
	}
	return nil
}

func (j *job) printDiagnostics() error {
	if j.json {
		enc := json.NewEncoder(j.stdout)
		enc.SetEscapeHTML(false)
		enc.SetIndent("", "  ")
		return enc.Encode(append([]model.Diagnostic{}, j.diagnostics...))
	}
	for _, d := range j.diagnostics {
		if d.Pos.File == "" {
			fmt.Fprint(j.stderr, "fitscan: ")
		}
		fmt.Fprintln(j.stderr, d)
	}
	if i := slices.IndexFunc(j.diagnostics, func(d model.Diagnostic) bool { return d.Code != "" }); i >= 0 {
		advice := "if a warning is about what you intend, put its code on the declaration, as in //fit:allow " + j.diagnostics[i].Code
		if j.strict {
			advice = "under --strict a warning is an error; " + advice
		}
		fmt.Fprintln(j.stderr, "fitscan: "+advice)
	}
	return nil
}
