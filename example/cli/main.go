// Cli is a cobra program whose subcommands each run a part of one graph. Its flags
// are the configuration keys, so each is declared once, on the field that it sets.
//
//go:generate go run ../../cmd/fitscan
//fit:scan
package main

import (
	"log"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/example/cli/fitgen"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/boot"
	"github.com/fitscan/fit/registry/config"
)

func main() {
	root, err := newRoot()
	if err == nil {
		err = root.Execute()
	}
	if err != nil {
		log.Fatal(err)
	}
}

func newRoot() (*cobra.Command, error) {
	keys, err := boot.Keys(fitgen.Module)
	if err != nil {
		return nil, err
	}
	root := &cobra.Command{Use: "cli", SilenceUsage: true, SilenceErrors: true}
	for _, key := range keys {
		root.PersistentFlags().String(key.Name, key.Default, key.Description)
		if key.Type == "bool" {
			root.PersistentFlags().Lookup(key.Name).NoOptDefVal = "true"
		}
	}
	root.AddCommand(command[*Server]("serve", keys), command[*Migrator]("migrate", keys))
	return root, nil
}

// command runs T and what it needs. The flags that are given beat files and variables.
func command[T any](name string, keys []boot.Key) *cobra.Command {
	return &cobra.Command{Use: name, RunE: func(cmd *cobra.Command, _ []string) error {
		given := map[string]string{}
		for _, key := range keys {
			if flag := cmd.Flag(key.Name); flag.Changed {
				given[key.Name] = flag.Value.String()
			}
		}
		c, err := fitgen.New(registry.Only[T](), registry.WithConfig(config.Standard(".", nil), config.Map(given)))
		if err != nil {
			return err
		}
		return c.Run(cmd.Context())
	}}
}
