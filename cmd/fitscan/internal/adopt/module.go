package adopt

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const (
	fitModule = "github.com/fitscan/fit"
	fitTool   = fitModule + "/cmd/fitscan"
)

// A Module is what a go.mod says.
type Module struct {
	Dir, Path string
	// hasFit is set if the go command knows where fit is, and hasTool if
	// `go tool fitscan` works.
	hasFit, hasTool bool
	install         install
	toolFile        string // for byModFile
}

// ReadModule reads the go.mod in dir, without the network.
func ReadModule(ctx context.Context, dir string) (Module, error) {
	cmd := exec.CommandContext(ctx, "go", "mod", "edit", "-json", "go.mod")
	cmd.Dir = dir
	out, err := cmd.Output()
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		return Module{}, errors.New(strings.TrimSpace(string(exit.Stderr)))
	} else if err != nil {
		return Module{}, fmt.Errorf("cannot run the go command: %w", err)
	}
	type path struct{ Path string }
	var file struct {
		Module        path
		Require, Tool []path
		Replace       []struct{ Old path }
	}
	if err := json.Unmarshal(out, &file); err != nil {
		return Module{}, fmt.Errorf("cannot read the output of go mod edit: %w", err)
	}
	if file.Module.Path == "" {
		return Module{}, fmt.Errorf("%s names no module; add a line such as `module example.com/app`", filepath.Join(dir, "go.mod"))
	}
	fit := path{fitModule}
	required := file.Module == fit || slices.Contains(file.Require, fit)
	m := Module{
		Dir: dir, Path: file.Module.Path, hasTool: required && slices.Contains(file.Tool, path{fitTool}),
		hasFit: required || slices.Contains(file.Replace, struct{ Old path }{fit}),
	}
	m.install = m.findInstall()
	return m, nil
}

// ToolSteps returns the commands that make `go tool fitscan` work, if it does not.
func (m Module) ToolSteps() []string {
	// With a replacement, go get would still ask the proxy about fit, which may
	// refuse. Listing the tool adds its requirements without that.
	const require = "go list -mod=mod tool"
	switch version := downloaded(); {
	case m.hasTool:
		return nil
	case m.hasFit:
		return []string{"go mod edit -tool " + fitTool, require}
	case version != "":
		return []string{"go get -tool " + fitTool + "@" + version}
	}
	return []string{"go mod edit -replace " + quote(fitModule+"="+checkout()) + " -tool " + fitTool, require}
}

// fitSteps returns the commands that make the go:generate line work, and let
// the go command find the library.
func (m Module) fitSteps() []string {
	switch version := downloaded(); {
	case m.install == asTool:
		return m.ToolSteps()
	case m.hasFit:
		return nil
	case version != "":
		return []string{"go get " + fitModule + "@" + version}
	}
	return []string{"go mod edit -replace " + quote(fitModule+"="+checkout())}
}

// Vendored reports whether the module has a vendor folder to keep in step.
func (m Module) Vendored() bool {
	_, err := os.Stat(filepath.Join(m.Dir, "vendor", "modules.txt"))
	return err == nil
}

// Steps returns the commands that complete go.mod and generate the registry.
func (m Module) Steps() []string {
	// Tidying, and vendoring without -e, fail while the code imports a registry
	// that is not generated yet.
	if m.Vendored() {
		return append(m.fitSteps(), "go mod vendor -e", "go generate ./...", "go mod tidy", "go mod vendor")
	}
	return append(m.fitSteps(), "go generate ./...", "go mod tidy")
}

// checkout returns the folder that this program was built from, if it is still
// there, and else a placeholder.
func checkout() string {
	_, file, _, _ := runtime.Caller(0)
	if dir, _, ok := strings.Cut(file, "/cmd/fitscan/internal/"); ok && filepath.IsAbs(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	return "/path/to/your/checkout/of/fit"
}

// quote makes one word of text, for a Unix shell or PowerShell.
func quote(text string) string {
	if !strings.ContainsAny(text, " \t\"'`$&|;<>()[]{}*?!#~\\") {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'"'"'`) + "'"
}
