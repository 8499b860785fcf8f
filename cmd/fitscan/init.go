package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fitscan/fit/cmd/fitscan/internal/adopt"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan/folder"
)

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Add the //fit:scan and //go:generate lines to a module, and print the next steps",
		Long: `Init makes a main package the root of an application that scans the whole module.
It takes the one in DIR, or else the only one in the module. If DIR or the module
has no Go files yet, it writes a main.go. It changes no other file, and nothing
on a second run.`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeDirs,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.initialize(cmd.Context(), args) },
	}
}

func (a *app) initialize(ctx context.Context, args []string) error {
	dir := a.dir
	if len(args) > 0 {
		if strings.Contains(args[0], "...") || strings.HasSuffix(args[0], ".go") {
			return usageError{errors.New("init takes the folder of one main package, not a pattern or a file")}
		}
		if dir = filepath.Clean(args[0]); !filepath.IsAbs(dir) {
			dir = filepath.Join(a.dir, dir)
		}
	}
	home := folder.Module(dir)
	if home == "" {
		return fmt.Errorf("%s is not in a Go module; run `go mod init example.com/app` first", dir)
	}
	module, err := adopt.ReadModule(ctx, home)
	if err != nil {
		return err
	}
	pkg, err := a.findMain(dir, module.Dir, len(args) > 0)
	if err != nil {
		return err
	}
	edit, action := adopt.Create(dir, module), output.Create
	if pkg != nil {
		edit, action, dir = pkg.Complete(module), output.Update, pkg.Dir
	}
	if len(edit.Lines) == 0 {
		fmt.Fprintf(a.stdout, "%s is set up already; nothing has changed\n", a.relative(edit.Path))
	} else {
		target := edit.Path
		if real, err := filepath.EvalSymlinks(target); err == nil { // a link stays a link
			target = real
		}
		if err := output.Apply([]output.File{{Path: target, Action: action, Old: edit.Old, New: edit.New}}); err != nil {
			return err
		}
		did := "added to"
		if pkg == nil {
			did = "created"
		}
		fmt.Fprintf(a.stdout, "%s %s:\n    %s\n", did, a.relative(edit.Path), strings.Join(edit.Lines, "\n    "))
	}
	a.printSteps(module, dir, pkg == nil || pkg.UsesRegistry)
	return nil
}

// findMain returns the package to make a root, or nil if one is to be made in dir.
func (a *app) findMain(dir, moduleDir string, named bool) (*adopt.Main, error) {
	pkg, err := adopt.Read(dir, a.tags)
	switch {
	case err == nil || named && errors.Is(err, adopt.ErrNoGo):
		return pkg, nil
	case !errors.Is(err, adopt.ErrNoGo) && !errors.Is(err, adopt.ErrNotMain):
		return nil, err
	case named && dir != moduleDir:
		return nil, fmt.Errorf("%s %w\n    hint: name a main package or a new folder; a library takes //fit:module above its package clause", a.argument(dir), err)
	}
	mains, anyGo, err := adopt.Find(moduleDir, a.tags)
	if roots := slices.DeleteFunc(slices.Clone(mains), func(m *adopt.Main) bool { return !m.Scans }); len(roots) == 1 {
		mains = roots
	}
	switch {
	case err != nil || !anyGo:
		return nil, err
	case len(mains) == 0:
		return nil, errors.New("this module has no main package\n    hint: `fitscan init ./cmd/app` makes one; a library takes //fit:module above its package clause")
	case len(mains) > 1:
		text := fmt.Sprintf("this module has %d main packages; name one:", len(mains))
		for _, m := range mains {
			text += "\n    fitscan init " + a.argument(m.Dir)
		}
		return nil, errors.New(text)
	}
	return mains[0], nil
}

func (a *app) printSteps(module adopt.Module, dir string, usesRegistry bool) {
	where := ""
	if module.Dir != a.dir {
		where = " in " + a.argument(module.Dir)
	}
	fmt.Fprintf(a.stdout, "\nnext, mark a type with //fit:component, and run%s:\n    %s\n", where, strings.Join(module.Steps(), "\n    "))
	inModule := app{dir: module.Dir}
	if usesRegistry {
		fmt.Fprintf(a.stdout, "    go run %s\n", inModule.argument(dir))
		return
	}
	registry := strings.Replace(module.Path+"/"+inModule.relative(dir)+"/fitgen", "/./", "/", 1)
	fmt.Fprintf(a.stdout, "\nthen import %q, call fitgen.Main() or fitgen.New() in main, and run go mod tidy again\n", registry)
}
