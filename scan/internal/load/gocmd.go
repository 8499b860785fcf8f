package load

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/folder"
)

// goEnv is the part of `go env` that the loader reads.
type goEnv struct {
	GOROOT, GOVERSION, GOMOD, GOWORK, GOMODCACHE, GOFLAGS string

	output string
	driver string // the program that go/packages asks in place of the go command, if any
}

func (e goEnv) inWorkspace() bool { return e.GOWORK != "" && e.GOWORK != "off" }

// flagWords matches the words of GOFLAGS, each of which may be quoted as a whole.
var flagWords = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)

// flag returns the value that GOFLAGS gives a flag, or "".
func (e goEnv) flag(name string) (value string) {
	for _, word := range flagWords.FindAllString(e.GOFLAGS, -1) {
		if v, ok := flagValue(word, name); ok {
			value = v
		}
	}
	return value
}

// flagsWithout returns GOFLAGS less one flag. It is never empty, since the go
// command would then take GOFLAGS from its configuration file.
func (e goEnv) flagsWithout(name string) string {
	return " " + flagWords.ReplaceAllStringFunc(e.GOFLAGS, func(word string) string {
		if _, ok := flagValue(word, name); ok {
			return ""
		}
		return word
	})
}

func flagValue(word, name string) (string, bool) {
	return strings.CutPrefix(strings.TrimLeft(strings.Trim(word, `"'`), "-"), name+"=")
}

// findDriver returns the driver that go/packages will use in an environment, or "".
func findDriver(env []string) (driver string) {
	for _, pair := range env {
		if value, ok := strings.CutPrefix(pair, "GOPACKAGESDRIVER="); ok {
			driver = value
		}
	}
	if driver == "" {
		driver, _ = exec.LookPath("gopackagesdriver")
	}
	if driver == "off" {
		return ""
	}
	return driver
}

// envNames are the settings that can change which files and packages a build has.
var envNames = strings.Fields("GOROOT GOVERSION GOMOD GOWORK GOMODCACHE GOFLAGS GOOS GOARCH CGO_ENABLED GOEXPERIMENT " +
	"GO111MODULE GOFIPS140 GO386 GOAMD64 GOARM GOARM64 GOMIPS GOMIPS64 GOPPC64 GORISCV64 GOWASM")

// goEnv runs `go env`. Its answer is never taken from an earlier run: nothing
// else tells reliably which toolchain a version manager or go.mod selects.
func (d *Disk) goEnv(ctx context.Context, dir string, extra []string) (goEnv, error) {
	return once(d, d.envs, fmt.Sprintf("%q %q", dir, extra), func() (goEnv, error) {
		out, err := runGo(ctx, dir, extra, append([]string{"env", "-json"}, envNames...)...)
		if err != nil {
			return goEnv{}, err
		}
		env := goEnv{output: out, driver: findDriver(environ(dir, extra))}
		if err := json.Unmarshal([]byte(out), &env); err != nil {
			return goEnv{}, fmt.Errorf("cannot read the output of go env: %w", err)
		}
		env.GOVERSION, _, _ = strings.Cut(env.GOVERSION, " ")
		d.mu.Lock()
		defer d.mu.Unlock()
		if lang := version.Lang(env.GOVERSION); version.Compare(lang, d.newest) > 0 {
			d.newest = lang
		}
		d.inputs.Envs = append(d.inputs.Envs, Environment{dir, extra, out})
		d.inputs.Driven = d.inputs.Driven || env.driver != ""
		for _, tree := range []string{filepath.Join(env.GOROOT, "src"), env.GOMODCACHE} {
			if !folder.Within(tree, dir) {
				d.fixed = append(d.fixed, tree)
			}
		}
		return env, nil
	})
}

// RebuildHint says how to rebuild fitscan if a project's Go is newer than the
// parser and type checker in this binary, which may be the cause of errors.
// Otherwise it is empty.
func (d *Disk) RebuildHint() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	have, _, _ := strings.Cut(runtime.Version(), " ")
	if have = version.Lang(have); have == "" || version.Compare(d.newest, have) <= 0 {
		return ""
	}
	return fmt.Sprintf("fitscan was built with %s and this project uses %s; rebuild it with that Go: "+
		"run `go tool fitscan` in the project, or `go install ./cmd/fitscan` in a checkout of fit", have, d.newest)
}

func environ(dir string, extra []string) []string {
	return slices.Concat(os.Environ(), []string{"PWD=" + dir}, extra)
}

func runGo(ctx context.Context, dir string, extra []string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env = dir, environ(dir, extra)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("the go command is not on the PATH; install Go or add its bin folder")
	case stderr.Len() > 0:
		return "", errors.New(strings.TrimSpace(stderr.String()))
	}
	return "", fmt.Errorf("go %s: %w", args[0], err)
}

// contextFormat makes `go list` print the system, the architecture and all tags.
const contextFormat = `{{with context}}{{.GOOS}} {{.GOARCH}} {{.Compiler}} {{if .CgoEnabled}}cgo{{end}} ` +
	`{{join .BuildTags " "}} {{join .ToolTags " "}} {{join .ReleaseTags " "}}{{end}}`

// askBuild asks the go command for the build configuration. It also has it
// check go.mod, go.work and vendor, whose faults come back in its own words.
func (w *world) askBuild() (build, error) {
	key := w.key + " context"
	out, ok := w.disk.recall(key)
	if !ok {
		var err error
		args := slices.Concat([]string{"list", "-e", "-find", "-f", contextFormat}, w.flags, []string{"unsafe"})
		if out, err = runGo(w.ctx, w.dir, w.extra, args...); err != nil {
			return build{}, err
		}
	}
	words := strings.Fields(out)
	if len(words) < 3 {
		return build{}, fmt.Errorf("cannot read the output of go list: %q", out)
	}
	w.disk.memorize(key, out)
	b := build{goos: words[0], goarch: words[1], tags: map[string]bool{}}
	for _, tag := range words[2:] {
		b.tags[tag] = true
	}
	return b, nil
}
