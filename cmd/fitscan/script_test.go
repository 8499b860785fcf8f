package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"fitscan": main}) }

// TestScripts runs testdata/script. The scripts never use the network, and
// share the user's build cache but not the cache of fitscan.
func TestScripts(t *testing.T) {
	checkout, err := filepath.Abs(filepath.Join("..", ".."))
	require.NoError(t, err)
	out, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	require.NoError(t, err)
	goCache, modCache, _ := strings.Cut(strings.TrimSpace(string(out)), "\n")

	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			home := filepath.Join(env.WorkDir, ".home")
			env.Vars = append(env.Vars, "FIT="+checkout, "GOCACHE="+goCache, "GOMODCACHE="+modCache,
				"GOPROXY=off", "GOTOOLCHAIN=local", "GOFLAGS=-buildvcs=false", "GORACE=atexit_sleep_ms=0",
				"XDG_CACHE_HOME="+filepath.Join(env.WorkDir, ".cache"), "HOME="+home, "AppData="+home, "LocalAppData="+home)
			// Otherwise the go command starts a process that may outlive the script.
			telemetry := exec.Command("go", "telemetry", "off")
			telemetry.Env = env.Vars
			return telemetry.Run()
		},
		Condition: func(cond string) (bool, error) {
			if cond != "cgo" {
				return false, fmt.Errorf("unknown condition %s", cond)
			}
			out, err := exec.Command("go", "env", "CGO_ENABLED").Output()
			return bytes.HasPrefix(out, []byte("1")), err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"app": cmdApp, "module": cmdModule, "exits": cmdExits, "edit": cmdEdit, "append": cmdAppend,
			"snapshot": cmdSnapshot, "await": cmdAwait, "age": cmdAge,
		},
	})
}

// app DIR unpacks the small application of testdata/app.txtar as a module.
func cmdApp(ts *testscript.TestScript, _ bool, args []string) {
	archive, err := txtar.ParseFile(filepath.Join(ts.Getenv("FIT"), "cmd", "fitscan", "testdata", "app.txtar"))
	ts.Check(err)
	for _, f := range archive.Files {
		writeFile(ts, filepath.Join(args[0], f.Name), string(f.Data))
	}
	cmdModule(ts, false, []string{args[0], "example.com/app"})
}

// age DIR dates everything below DIR an hour back. go test does not cache a result that
// rests on a file from the last two seconds.
func cmdAge(ts *testscript.TestScript, _ bool, args []string) {
	then := time.Now().Add(-time.Hour)
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, _ os.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return os.Chtimes(path, then, then)
	}))
}

// module DIR PATH [LINE...] writes a go.mod that requires this checkout.
func cmdModule(ts *testscript.TestScript, _ bool, args []string) {
	checkout := ts.Getenv("FIT")
	_, requirements, _ := strings.Cut(ts.ReadFile(filepath.Join(checkout, "go.mod")), "\n")
	writeFile(ts, filepath.Join(args[0], "go.mod"), fmt.Sprintf(
		"module %s\n%s\nrequire github.com/fitscan/fit v0.0.0\n\nreplace github.com/fitscan/fit => %q\n\n%s\n",
		args[1], requirements, checkout, strings.Join(args[2:], "\n")))
	writeFile(ts, filepath.Join(args[0], "go.sum"), ts.ReadFile(filepath.Join(checkout, "go.sum")))
}

// exits CODE COMMAND... runs a command that must exit with the code, and
// without a stack trace.
func cmdExits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
	if stderr := ts.ReadFile("stderr"); strings.Contains(stderr, "goroutine ") || strings.Contains(stderr, "internal error") {
		ts.Fatalf("the command crashed")
	}
}

// edit FILE OLD NEW replaces text, and keeps the file's time. \n is a newline.
func cmdEdit(ts *testscript.TestScript, _ bool, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s does not contain %q", args[0], old)
	}
	writeFile(ts, args[0], strings.ReplaceAll(text, old, unescape(args[2])))
	ts.Check(os.Chtimes(ts.MkAbs(args[0]), info.ModTime(), info.ModTime()))
}

// append GLOB TEXT adds text to each file that matches, or else to a new one.
func cmdAppend(ts *testscript.TestScript, _ bool, args []string) {
	paths, err := filepath.Glob(ts.MkAbs(args[0]))
	ts.Check(err)
	if len(paths) == 0 {
		if strings.Contains(args[0], "*") {
			ts.Fatalf("nothing matches %s", args[0])
		}
		writeFile(ts, args[0], unescape(args[1]))
	}
	for _, path := range paths {
		writeFile(ts, path, ts.ReadFile(path)+unescape(args[1]))
	}
}

// snapshot DIR OUT lists the time and content of every file below DIR in OUT.
func cmdSnapshot(ts *testscript.TestScript, _ bool, args []string) {
	var list strings.Builder
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, e fs.DirEntry, err error) error {
		if fmt.Fprintln(&list, path); err != nil || !e.Type().IsRegular() {
			return err
		}
		info, err := e.Info()
		if err == nil {
			fmt.Fprintln(&list, info.ModTime(), ts.ReadFile(path))
		}
		return err
	}))
	writeFile(ts, args[1], list.String())
}

// await FILE waits for a background command to create the file.
func cmdAwait(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(3 * time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s did not appear", args[0])
}

func unescape(s string) string { return strings.NewReplacer(`\n`, "\n", `\ufeff`, "\ufeff").Replace(s) }

func writeFile(ts *testscript.TestScript, name, content string) {
	ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(name)), 0o777))
	ts.Check(os.WriteFile(ts.MkAbs(name), []byte(content), 0o666))
}
