package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/scan/model"
)

// A viewer prints something about one root of a model. complete is false if the
// scan found errors, so that the graph may have holes.
type viewer func(m *model.Model, root *model.Root, complete bool) error

// inspect scans without writing, and shows the one root that the arguments mean.
// A graph with errors is shown too, as that may be the way to understand them.
func (a *app) inspect(ctx context.Context, args []string, show viewer) error {
	quiet := *a
	j := quiet.newJob()
	result, ok := j.scan(ctx, args)
	quiet.json = a.json && !ok // standard output takes one JSON value
	outcome := j.finish(ctx)
	if result == nil || ctx.Err() != nil || quiet.json {
		return outcome
	}
	roots := outermost(result.Model.Roots)
	if applications := slices.DeleteFunc(slices.Clone(roots), func(r *model.Root) bool { return r.Module }); len(applications) == 1 {
		roots = applications // the others are its plugins, or libraries
	}
	if len(roots) > 1 {
		var dirs []string
		for _, root := range roots {
			dirs = append(dirs, a.argument(root.Dir))
		}
		return usageError{fmt.Errorf("there are %d roots; add the folder of one to the command: %s", len(roots), strings.Join(dirs, ", "))}
	}
	if len(roots) == 0 || !ok && len(roots[0].Nodes)+len(roots[0].Injectors) == 0 {
		return outcome
	}
	root, err := narrow(roots[0], a.injector)
	if err != nil && !ok { // the injector may be one with errors
		return outcome
	} else if err != nil {
		return err
	}
	if err := show(result.Model, root, ok); err != nil {
		return err
	}
	return outcome
}

// injectorFlag gives cmd an --injector.
func (a *app) injectorFlag(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringVar(&a.injector, "injector", "", "show only the graph of the injector with this `name`")
	return cmd
}

// narrow returns root with the graph of the named injector alone, or as it is for no name.
func narrow(root *model.Root, injector string) (*model.Root, error) {
	if injector == "" {
		return root, nil
	}
	var names []string
	for _, in := range root.Injectors {
		if names = append(names, in.Name); in.Name == injector {
			narrowed := *root
			narrowed.Nodes, narrowed.Injectors = nil, []*model.Injector{in}
			return &narrowed, nil
		}
	}
	return nil, usageError{fmt.Errorf("%s has no injector %s; it has %s", root.Path, injector, cmp.Or(strings.Join(names, ", "), "none"))}
}

// outermost drops the roots that are only part of another.
func outermost(roots []*model.Root) []*model.Root {
	return slices.DeleteFunc(slices.Clone(roots), func(inner *model.Root) bool {
		return slices.ContainsFunc(roots, func(outer *model.Root) bool {
			return slices.Contains(outer.Packages, inner.Path) && (!slices.Contains(inner.Packages, outer.Path) || outer.Path < inner.Path)
		})
	})
}

// argument spells an absolute folder as the command line takes it.
func (a *app) argument(dir string) string {
	rel := a.relative(dir)
	if rel != "." && filepath.IsLocal(rel) {
		return "./" + rel
	}
	return rel
}

// printJSON prints a list, which is [] if it is empty.
func printJSON[T any](a *app, list []T) error {
	enc := json.NewEncoder(a.stdout)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	return enc.Encode(append([]T{}, list...))
}
