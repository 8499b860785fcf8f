package main

import (
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/fitscan/fit/scan/analyzer"
)

// serveVet runs the analyzer and exits, if the arguments are those that go vet
// gives its -vettool: a question, or flags and a file that describes a package.
func serveVet(args []string) {
	if len(args) == 0 {
		return
	}
	last := args[len(args)-1]
	called := len(args) == 1 && (last == "-flags" || last == "-V=full")
	if strings.HasSuffix(last, ".cfg") && (len(args) == 1 || strings.HasPrefix(args[0], "-")) && !slices.Contains(args, "--") {
		info, err := os.Stat(last)
		called = err == nil && info.Mode().IsRegular()
	}
	if called {
		unitchecker.Main(analyzer.Analyzer)
	}
}
