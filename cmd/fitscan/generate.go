package main

import (
	"context"
	"errors"

	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
)

// generate scans and renders, and has settle deal with the files: write them,
// or report those that differ. If neither the inputs nor the generated files
// have changed since a run that succeeded, there is nothing to do.
func (a *app) generate(ctx context.Context, args []string, settle func(*job, []output.File)) error {
	j := a.newJob()
	defer j.stopProgress()
	entry, hit := j.lookUp(ctx, args)
	if hit {
		j.log("nothing has changed")
		return j.finish(ctx)
	}
	files, ok := j.plan(ctx, args)
	if ok && ctx.Err() == nil {
		settle(j, files)
	}
	if !a.noCache && ctx.Err() == nil {
		j.store(entry, files)
	}
	return j.finish(ctx)
}

// plan returns what must become of each generated file, if nothing is wrong.
func (j *job) plan(ctx context.Context, args []string) ([]output.File, bool) {
	result, ok := j.scan(ctx, args)
	if !ok {
		return j.planCleanup(result)
	}
	want, err := j.render(result.Model)
	if err != nil {
		j.fail("", err.Error())
		return nil, false
	}
	defer j.tracker.Time("compare")()
	modules, orphans, err := j.config.Leftovers(result.Model)
	if err != nil {
		j.fail("", err.Error())
		return nil, false
	}
	files, refusals := output.Plan(want, orphans, modules)
	for _, r := range refusals {
		j.fail(r.Path, r.Reason)
	}
	return files, len(refusals) == 0
}

// planCleanup handles a scan that failed only because the last directive is
// gone: what was generated for it goes too, and the error becomes a warning.
func (j *job) planCleanup(result *scan.Result) ([]output.File, bool) {
	if result == nil || len(result.Model.Roots) > 0 || len(j.diagnostics) != 1 || j.diagnostics[0].Pos.File != "" {
		return nil, false
	}
	modules, orphans, err := j.config.Leftovers(result.Model)
	if err != nil || len(orphans) == 0 {
		return nil, false
	}
	j.diagnostics[0].Severity = model.Warning
	files, _ := output.Plan(nil, orphans, modules) // only a write can be refused
	return files, true
}

// write brings the disk up to date.
func (j *job) write(files []output.File) {
	defer j.tracker.Time("write")()
	if err := output.Apply(files); err != nil {
		var r output.Refusal
		if errors.As(err, &r) {
			j.fail(r.Path, r.Reason, "no file has changed")
		} else {
			j.fail("", err.Error())
		}
		return
	}
	for _, f := range files {
		switch f.Action {
		case output.Create, output.Update:
			j.log("wrote %s", j.relative(f.Path))
		case output.Remove:
			j.log("removed %s", j.relative(f.Path))
		}
	}
}
