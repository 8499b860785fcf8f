package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/launch"
)

func (a *app) runCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "run DIR [-- args]",
		Short: "Generate, then build and run the main package in DIR",
		Long: `Run generates the files of the application in DIR, which may be in another
module, then builds it and runs it in the current folder. The program gets the
arguments after --, standard input and every signal, and its exit code is that
of the command.`,
		ValidArgsFunction: completeDirs,
		Args: func(cmd *cobra.Command, args []string) error {
			own := cmd.ArgsLenAtDash()
			if own < 0 {
				own = len(args)
			}
			if own != 1 {
				return errors.New("run takes one folder; put the program's arguments after --")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return a.run(cmd.Context(), args[0], args[1:]) },
	}
}

func (a *app) run(ctx context.Context, dir string, args []string) error {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return usageError{fmt.Errorf("%s is not a folder; name that of a main package", dir)}
	}
	if a.program = filepath.Clean(dir); !filepath.IsAbs(dir) {
		a.program = filepath.Join(a.dir, dir)
	}
	if err := a.generate(ctx, []string{a.program}, (*job).write); err != nil {
		return err
	}
	program, err := launch.Build(ctx, a.program, a.tags, a.stderr)
	interrupted := ctx.Err() != nil
	a.releaseSignals()
	switch {
	case interrupted:
		return exitInterrupted
	case errors.Is(err, launch.ErrBuild):
		return fmt.Errorf("cannot build %s as a main package", dir)
	case err != nil:
		return err
	}
	code, err := launch.Exec(program, args)
	if code != 0 {
		return exit(code)
	}
	return err
}
