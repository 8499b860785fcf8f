package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/inspect"
	"github.com/fitscan/fit/scan/model"
)

func (a *app) explainCommand() *cobra.Command {
	return a.injectorFlag(&cobra.Command{
		Use:   "explain NAME-OR-TYPE [dir or pattern...]",
		Short: "Say what provides a component, who needs it, and why it was chosen",
		Long: `Explain describes a component: what provides it, when it is built and why, what
it needs, who needs it, and which other candidates each of these passed over.

It takes a name, an alias or a type, with or without the package. For a type that
components ask for, such as an interface, it describes those that they get.`,
		Example: `  fitscan explain store.Store
  fitscan explain '*database/sql.DB' ./cmd/server`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 || args[0] == "" {
				return errors.New("explain takes the name or type of a component; `fitscan list` shows them")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.inspect(cmd.Context(), args[1:], func(_ *model.Model, root *model.Root, _ bool) error {
				accounts, err := inspect.New(root).Explain(args[0])
				if err != nil {
					return err
				}
				if a.json {
					return printJSON(a, accounts)
				}
				return inspect.WriteAccounts(a.stdout, accounts)
			})
		},
	})
}
