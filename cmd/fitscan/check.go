package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/diff"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan/model"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check [dir or pattern...]",
		Short: "Report errors and stale generated files, and write nothing",
		Long: `Check does all that fitscan does, except write. It exits with 1 if the graph has
errors or a generated file is missing, out of date or no longer needed, and
prints the difference as a unified diff. Line endings do not count.`,
		ValidArgsFunction: completeDirs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.generate(cmd.Context(), args, (*job).reportStale)
		},
	}
}

// reportStale makes an error of each file that would change.
func (j *job) reportStale(files []output.File) {
	j.stopProgress()
	for _, f := range files {
		name := j.relative(f.Path)
		oldName, newName, state := "a/"+name, "b/"+name, "out of date"
		switch f.Action {
		case output.Keep:
			continue
		case output.Create:
			oldName, state = "/dev/null", "missing"
		case output.Remove:
			newName, state = "/dev/null", "no longer needed"
		}
		j.fail(f.Path, "generated file is "+state+"; run fitscan")
		text := diff.Unified(oldName, newName, string(output.LF(f.Old)), string(f.New))
		if j.json {
			j.diagnostics[len(j.diagnostics)-1].Notes = []model.Note{{Text: text}}
		} else {
			fmt.Fprint(j.stdout, text)
		}
	}
}
