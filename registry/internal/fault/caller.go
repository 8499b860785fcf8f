package fault

import (
	"fmt"
	"path"
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// AtCaller starts err's message with the position that [Caller] gives.
func AtCaller(err error) error { return At(Caller(), err) }

// At starts err's message with a position, unless that is empty.
func At(position string, err error) error {
	if position == "" {
		return err
	}
	return fmt.Errorf("%s: %w", position, err)
}

// Caller returns the position of the code that has called into package registry,
// directly or through one of the packages below it, or "" if there is none.
func Caller() string {
	registry := strings.TrimSuffix(reflect.TypeFor[Phase]().PkgPath(), "/internal/fault")
	var pcs [64]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		pkg, isTest := packageOf(frame.Function), strings.HasSuffix(frame.File, "_test.go")
		if !isTest && strings.HasPrefix(pkg+"/", registry+"/") || pkg == "runtime" || pkg == "" {
			continue
		}
		return fmt.Sprintf("%s:%d", fileName(pkg, path.Base(frame.File)), frame.Line)
	}
	return ""
}

var buildInfo = sync.OnceValues(debug.ReadBuildInfo)

// fileName spells a file of the main module from that module's root, as generated
// files do, and any other file with its import path. So no message shows the folders
// of the machine that built the program.
func fileName(pkg, base string) string {
	pkg = strings.TrimSuffix(pkg, "_test")
	info, ok := buildInfo()
	if !ok {
		return pkg + "/" + base
	}
	if pkg == "main" {
		pkg = info.Path
	}
	if pkg == "command-line-arguments" { // go run main.go
		return base
	}
	return strings.TrimPrefix(pkg+"/"+base, info.Main.Path+"/")
}

// packageOf returns the import path in the name of a function, in which the linker
// escapes the dots that follow the last slash.
func packageOf(function string) string {
	function, _, _ = strings.Cut(function, "[")
	folder, rest := path.Split(function)
	name, _, _ := strings.Cut(rest, ".")
	return folder + strings.ReplaceAll(name, "%2e", ".")
}
