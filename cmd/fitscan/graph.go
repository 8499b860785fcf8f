package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/inspect"
	"github.com/fitscan/fit/registry/diagram"
	"github.com/fitscan/fit/scan/model"
)

func (a *app) graphCommand() *cobra.Command {
	var focus string
	var depth int
	cmd := &cobra.Command{
		Use:   "graph [dir or pattern...]",
		Short: "Print the dependency graph as DOT, Mermaid, JSON or an HTML page",
		Long: `Graph prints the components of one root, grouped by container and package. An
arrow points at a dependency, and is dashed if that is held through a Provider.
The HTML page needs no other file and no network.`,
		Example: `  fitscan graph --format html > graph.html
  fitscan graph --focus store.Store --depth 2 | dot -Tsvg > store.svg`,
		ValidArgsFunction: completeDirs,
	}
	format := formatFlag(cmd, "dot", "mermaid", "json", "html")
	cmd.Flags().StringVar(&focus, "focus", "", "show only this `component` (a name or type), what it needs and what needs it")
	cmd.Flags().IntVar(&depth, "depth", 0, "with --focus, go at most this many `steps` (0 for no limit)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if depth < 0 || depth > 0 && focus == "" {
			return usageError{errors.New("--depth takes a number of steps from the component that --focus names")}
		}
		if err := format.settle(a.json); err != nil {
			return err
		}
		return a.inspect(cmd.Context(), args, func(_ *model.Model, root *model.Root, _ bool) error {
			g, err := inspect.New(root).Diagram(focus, depth)
			if err != nil {
				return err
			}
			return diagram.Write(a.stdout, diagram.Format(format.value), g)
		})
	}
	return a.injectorFlag(cmd)
}

// A format is the value of a --format flag.
type format struct {
	value   string
	choices []string
	given   bool
}

// formatFlag gives cmd a --format, whose default is the first of the choices.
func formatFlag(cmd *cobra.Command, choices ...string) *format {
	f := &format{value: choices[0], choices: choices}
	cmd.Flags().VarP(f, "format", "f", strings.Join(choices, ", "))
	// It fails only for a flag that is missing or has a completion already.
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	return f
}

func (f *format) String() string { return f.value }
func (f *format) Type() string   { return "format" }

func (f *format) Set(value string) error {
	if f.value, f.given = strings.ToLower(value), true; !slices.Contains(f.choices, f.value) {
		return fmt.Errorf("the formats are %s", strings.Join(f.choices, ", "))
	}
	return nil
}

// settle applies --json, which stands for --format json.
func (f *format) settle(json bool) error {
	if json && f.given && f.value != "json" {
		return usageError{fmt.Errorf("--json contradicts --format %s; keep one", f.value)}
	}
	if json {
		f.value = "json"
	}
	return nil
}
