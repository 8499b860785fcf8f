package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

func (a *app) rootCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fitscan [dir or pattern...]",
		Short: "Check the dependency graph and write the files that register it",
		Long: `Fitscan finds each //fit:scan and //fit:module directive in the folders named
(./... by default), checks the graph of the packages that it scans, and writes
the files that register them. If it finds none there, it looks through the whole
module. On any error no file changes.

It exits with 0 on success, 1 for findings and 2 for wrong usage.`,
		Example: `  fitscan
  fitscan --tags pro ./cmd/server
  fitscan run ./cmd/server -- --http.port=9000`,
		Version:           version(),
		Args:              notMistypedCommand,
		ValidArgsFunction: completeDirs,
		SilenceErrors:     true,
		SilenceUsage:      true,

		SuggestionsMinimumDistance: 2,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.generate(cmd.Context(), args, (*job).write)
		},
	}
	cmd.SetVersionTemplate("fitscan {{.Version}}\n")
	flags := cmd.PersistentFlags()
	flags.StringSliceVar(&a.tags, "tags", nil, "build tags, separated by commas")
	flags.BoolVar(&a.json, "json", false, "print diagnostics as a JSON array on standard output")
	flags.BoolVar(&a.noCache, "no-cache", false, "neither read nor write the cache of scans")
	flags.BoolVar(&a.strict, "strict", false, "fail on warnings too")
	flags.BoolVarP(&a.verbose, "verbose", "v", false, "list the files changed, and where the time went")
	return cmd
}

// prepare completes and checks what all commands share.
func (a *app) prepare() (err error) {
	a.tags = strings.Fields(strings.Join(a.tags, " ")) // go build also accepts spaces
	if a.dir, err = os.Getwd(); err != nil {
		return fmt.Errorf("cannot find the working directory: %w", err)
	}
	return nil
}

// notMistypedCommand refuses a first argument that is a plain word and no folder.
func notMistypedCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || strings.ContainsAny(args[0], `./\`) {
		return nil
	}
	if _, err := os.Stat(args[0]); err == nil {
		return nil
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command or folder %q; did you mean %s?", args[0], near[0])
	}
	return fmt.Errorf("unknown command or folder %q", args[0])
}

func completeDirs(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

// version returns the version of this module, and of the Go that built it.
func version() string {
	v := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		v = info.Main.Version
	}
	return fmt.Sprintf("%s %s %s/%s", v, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
