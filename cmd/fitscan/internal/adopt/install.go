package adopt

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
)

// An install is the way in which a module is to run fitscan.
type install int

const (
	asTool    install = iota // go tool fitscan, once go.mod has the line
	byModFile                // go tool -modfile=tools.mod fitscan
	onPath                   // fitscan
	byVersion                // go run …/fitscan@v1.2.3
)

// findInstall prefers what the module states to what this machine happens to have.
func (m *Module) findInstall() install {
	if m.hasTool {
		return asTool
	}
	if m.toolFile = findToolFile(m.Dir); m.toolFile != "" {
		return byModFile
	}
	if _, err := exec.LookPath("fitscan"); err == nil {
		return onPath
	}
	if downloaded() != "" {
		return byVersion
	}
	return asTool
}

// findToolFile returns a module file in dir or one folder below, such as
// tools.mod or tools/go.mod, that has fitscan as a tool. A nested module that
// uses fit for itself has one too, but it also has Go files.
func findToolFile(dir string) string {
	for _, pattern := range []string{"*.mod", "*/*.mod"} {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // the pattern is valid
		for _, name := range names {
			if code, _ := fs.Glob(os.DirFS(dir), path.Dir(name)+"/*.go"); name == "go.mod" || path.Base(name) == "go.mod" && len(code) > 0 {
				continue
			}
			file := filepath.Join(dir, name)
			src, _ := os.ReadFile(file)
			parsed, err := modfile.Parse(file, src, nil)
			if err == nil && slices.ContainsFunc(parsed.Tool, func(t *modfile.Tool) bool { return t.Path == fitTool }) {
				return file
			}
		}
	}
	return ""
}

// Command returns one that runs fitscan in the module's folder without a change
// to its go.mod.
func (m Module) Command() string {
	if m.install == asTool && !m.hasTool {
		return "fitscan"
	}
	return m.commandIn(m.Dir)
}

// commandIn returns the command for a //go:generate line in dir.
func (m Module) commandIn(dir string) string {
	switch m.install {
	case byModFile:
		rel, _ := filepath.Rel(dir, m.toolFile) // both are absolute
		flag := "-modfile=" + filepath.ToSlash(rel)
		if strings.Contains(flag, " ") {
			flag = strconv.Quote(flag)
		}
		return "go tool " + flag + " fitscan"
	case onPath:
		return "fitscan"
	case byVersion:
		return "go run " + fitTool + "@" + downloaded()
	}
	return "go tool fitscan"
}

// downloaded returns this program's version if it was downloaded, so that fit can
// be too, and otherwise "".
func downloaded() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Sum != "" && info.Main.Replace == nil {
		return info.Main.Version
	}
	return ""
}
