package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/adopt"
	"github.com/fitscan/fit/cmd/fitscan/internal/diff"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
)

func (a *app) migrateCommand() *cobra.Command {
	var write bool
	wire := &cobra.Command{
		Use:   "wire [dir]",
		Short: "Replace google/wire's injectors with plain injectors",
		Long: `Migrate wire reads the injectors in and below the folder (the current one by
default) and their provider sets. It marks the providers, turns each injector into
a //fit:injector that makes the same calls in the same order, removes what that
leaves dead, and generates the code. Callers stay as they are, and the module
does not come to depend on fit.

It prints the changes as a unified diff, and makes them only with --write. What
it cannot translate is listed by position, and then no file changes.`,
		Example: `  fitscan migrate wire
  fitscan migrate wire --write ./cmd/server`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeDirs,
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := strings.TrimSuffix(strings.Join(args, ""), "...")
			if !filepath.IsAbs(dir) {
				dir = filepath.Join(a.dir, dir)
			}
			if info, err := os.Stat(dir); err != nil || !info.IsDir() {
				return usageError{fmt.Errorf("%s is not a folder", a.relative(dir))}
			}
			j := a.newJob()
			defer j.stopProgress()
			result, err := migrate.Wire(cmd.Context(), migrate.Config{Dir: filepath.Clean(dir), Base: a.dir, Tags: a.tags})
			if err != nil {
				j.fail("", err.Error())
				return j.finish(cmd.Context())
			}
			j.diagnostics = result.Diagnostics
			if write && cmd.Context().Err() == nil {
				j.write(result.Files)
			}
			if err := j.finish(cmd.Context()); err != nil {
				return err
			}
			return a.reportMigration(cmd.Context(), result, write)
		},
	}
	wire.Flags().BoolVar(&write, "write", false, "change the files, instead of printing a diff")
	cmd := &cobra.Command{
		Use:   "migrate",
		Short: "Move a project to fit from another tool",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("name the tool to migrate from: fitscan migrate wire")}
		},
	}
	cmd.AddCommand(wire)
	return cmd
}

// reportMigration prints the diff, or else the commands that remain to be run.
func (a *app) reportMigration(ctx context.Context, result *migrate.Result, written bool) error {
	if result.Injectors == 0 {
		fmt.Fprintln(a.stderr, "fitscan: no wire injectors here; nothing to do")
		return nil
	}
	summary := fmt.Sprintf("%d injectors in a change of %d files", result.Injectors, len(result.Files))
	if result.Injectors == 1 {
		summary = strings.Replace(summary, "injectors", "injector", 1)
	}
	if !written {
		for _, f := range result.Files {
			oldName, newName := "a/"+a.relative(f.Path), "b/"+a.relative(f.Path)
			switch f.Action {
			case output.Create:
				oldName = "/dev/null"
			case output.Remove:
				newName = "/dev/null"
			}
			if !a.json { // which has standard output to itself
				fmt.Fprint(a.stdout, diff.Unified(oldName, newName, string(f.Old), string(f.New)))
			}
		}
		fmt.Fprintf(a.stderr, "fitscan: would migrate %s; add --write to do it\n", summary)
		return nil
	}
	fmt.Fprintf(a.stderr, "fitscan: migrated %s; now run:\n", summary)
	for _, dir := range result.Modules {
		module, err := adopt.ReadModule(ctx, dir)
		if err != nil {
			return err
		}
		steps := []string{"go mod tidy"}
		if module.Vendored() {
			steps = append(steps, "go mod vendor")
		}
		for _, step := range steps {
			if dir != a.dir {
				step = fmt.Sprintf("go -C %q%s", a.relative(dir), strings.TrimPrefix(step, "go"))
			}
			fmt.Fprintln(a.stderr, "   ", step)
		}
	}
	if len(result.Leftovers) > 0 {
		fmt.Fprintln(a.stderr, "and rewrite these lines, which still speak of wire:")
	}
	for _, line := range result.Leftovers {
		fmt.Fprintf(a.stderr, "    %s: %s\n", line.Pos, line.Text)
	}
	return nil
}
