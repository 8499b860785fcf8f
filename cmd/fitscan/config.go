package main

import (
	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/keyprint"
	"github.com/fitscan/fit/scan/keys"
	"github.com/fitscan/fit/scan/model"
)

func (a *app) configCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "config [dir or pattern...]",
		Short: "Print every configuration key as a table, a sample YAML file or a JSON Schema",
		Long: `Config prints the keys that the components of one root read, each with its type,
default and description. It reads no configuration file, and never shows the
default of a secret.`,
		Example: `  fitscan config
  fitscan config --format yaml > application.yaml
  fitscan config --format schema > application.schema.json`,
		ValidArgsFunction: completeDirs,
	}
	format := formatFlag(cmd, "table", "yaml", "schema", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := format.settle(a.json); err != nil {
			return err
		}
		return a.inspect(cmd.Context(), args, func(m *model.Model, root *model.Root, complete bool) error {
			if !complete { // the mistake may be in the very word "secret"
				return nil
			}
			all := keys.Collect(m, root, a.dir)
			switch format.value {
			case "yaml":
				return keyprint.WriteYAML(a.stdout, root.Path, all)
			case "schema":
				return keyprint.WriteSchema(a.stdout, root.Path, all)
			case "json":
				return printJSON(a, all)
			}
			return keyprint.WriteTable(a.stdout, all)
		})
	}
	return cmd
}
