package main

import (
	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/inspect"
	"github.com/fitscan/fit/scan/model"
)

func (a *app) listCommand() *cobra.Command {
	var unused bool
	cmd := &cobra.Command{
		Use:   "list [dir or pattern...]",
		Short: "List the components",
		Long: `List prints the name, type, traits and position of each component of one root.

With --unused it prints only the lazy, prototype and aggregate components that no
other asks for. A call of registry.Get, or a class in a configuration file, may
still use them.`,
		ValidArgsFunction: completeDirs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.inspect(cmd.Context(), args, func(_ *model.Model, root *model.Root, _ bool) error {
				components := inspect.New(root).List(unused)
				if a.json {
					return printJSON(a, components)
				}
				return inspect.WriteList(a.stdout, components)
			})
		},
	}
	cmd.Flags().BoolVar(&unused, "unused", false, "list only the lazy and prototype components that nothing asks for")
	return a.injectorFlag(cmd)
}
