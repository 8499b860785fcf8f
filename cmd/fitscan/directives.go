package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/annotations"
)

func (a *app) directivesCommand() *cobra.Command {
	var verbs []string
	for _, spec := range annotations.All() {
		verbs = append(verbs, spec.Verb)
	}
	return &cobra.Command{
		Use:       "directives [verb...]",
		Short:     "Describe the //fit: directives",
		ValidArgs: verbs,
		RunE: func(_ *cobra.Command, args []string) error {
			help := []string{annotations.Help()}
			if len(args) > 0 {
				help = nil
			}
			for _, arg := range args {
				spec, ok := annotations.Lookup(strings.TrimPrefix(strings.TrimPrefix(arg, "//"), "fit:"))
				if !ok {
					return usageError{fmt.Errorf("unknown directive %q; there are %s", arg, strings.Join(verbs, ", "))}
				}
				help = append(help, spec.Help())
			}
			_, err := fmt.Fprintln(a.stdout, strings.TrimSpace(strings.Join(help, "\n")))
			return err
		},
	}
}
