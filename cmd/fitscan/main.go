// Fitscan reads the //fit: directives of a Go project, checks its whole
// dependency graph, and writes the files that register it.
//
// Usage:
//
//	fitscan [dir or pattern...]
//	fitscan check [dir or pattern...]
//	fitscan run DIR [-- args]
//	fitscan directives [verb...]
//	fitscan init [DIR]
//	fitscan watch [dir or pattern...]
//	fitscan graph|list|config [dir or pattern...]
//	fitscan explain NAME-OR-TYPE [dir or pattern...]
//	go vet -vettool=$(which fitscan) ./...
//
// It exits with 0 on success, 1 for findings and 2 for wrong usage.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// An exit is an error that has been reported, and only sets the exit code.
type exit int

const (
	exitFindings    exit = 1
	exitUsage       exit = 2
	exitInterrupted exit = 130
)

func (e exit) Error() string { return fmt.Sprint("exit status ", int(e)) }

// A usageError is a mistake on the command line.
type usageError struct{ error }

// An app is one invocation: its streams and the flags that all commands share.
type app struct {
	stdout, stderr io.Writer
	dir            string // the working directory
	program        string // the folder of the main package, for run
	releaseSignals func() // gives SIGINT and SIGTERM their default effect again

	tags                   []string
	json, verbose, noCache bool
	strict                 bool // a warning counts as an error
	// injector narrows graph, list and explain to one injector.
	injector string
}

func main() {
	serveVet(os.Args[1:])
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	a := &app{stdout: os.Stdout, stderr: os.Stderr, releaseSignals: stop}
	os.Exit(a.execute(ctx, os.Args[1:]))
}

// execute runs a command line and returns its exit code.
func (a *app) execute(ctx context.Context, args []string) (code int) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(a.stderr, "fitscan: internal error: %v; please report it with the source that causes it\n", cause)
			code = int(exitFindings)
		}
	}()
	root := a.rootCommand()
	root.AddCommand(a.checkCommand(), a.runCommand(), a.directivesCommand(), a.migrateCommand())
	root.AddCommand(a.initCommand(), a.watchCommand(), a.graphCommand(), a.listCommand(), a.explainCommand(), a.configCommand())
	root.SetArgs(args)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)

	// Whatever fails before a command starts is cobra's refusal of the command line.
	started := false
	root.PersistentPreRunE = func(*cobra.Command, []string) error {
		started = true
		return a.prepare()
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	var e exit
	if errors.As(err, &e) {
		return int(e)
	}
	if errors.As(err, new(usageError)) || !started {
		fmt.Fprintf(a.stderr, "fitscan: %v\nsee `%s --help`\n", err, cmd.CommandPath())
		return int(exitUsage)
	}
	fmt.Fprintf(a.stderr, "fitscan: %v\n", err)
	return int(exitFindings)
}
