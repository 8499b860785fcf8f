package fittest

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
)

const fitscanPackage = "github.com/fitscan/fit/cmd/fitscan"

// Fresh fails the test if a generated file of the module is missing, out of date
// or no longer needed, or if its graph has an error. It runs `fitscan check` on
// the whole module that holds the working directory, under the test's build
// tags, so one call in a module is enough. It writes nothing. The cache of
// `go test` sees only that module's files, so pass -count=1 if its root also scans
// other modules of a workspace.
//
// It starts fitscan as the module's //go:generate line does. Without such a line
// it takes the tool in go.mod, or else fitscan on the PATH, or else `go run`.
func Fresh(t TB) {
	t.Helper()
	home, err := exec.CommandContext(t.Context(), "go", "env", "GOMOD").Output()
	goMod := string(bytes.TrimSpace(home))
	if err == nil && filepath.Base(goMod) != "go.mod" {
		err = errors.New("the working directory is not in a Go module")
	}
	if err != nil {
		t.Fatalf("cannot check the generated files: %v", err)
		return
	}
	words, dir := findFitscan(goMod)
	args := slices.Concat(words[1:], []string{"check", filepath.Join(filepath.Dir(goMod), "...")}, tagFlags())
	cmd := exec.CommandContext(t.Context(), words[0], args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if errors.As(err, new(*exec.ExitError)) {
		t.Errorf("`%s check` failed in %s:\n%s", strings.Join(words, " "), dir, out)
	} else if err != nil {
		t.Fatalf("cannot check the generated files: %v; install fitscan, or correct the //go:generate line in %s", err, dir)
	}
}

// findFitscan returns the command that runs fitscan for a module, and the folder
// to run it in.
//
// It lists every folder even after it has found the command. That is how `go
// test` learns that a cached result depends on them: it does not see what
// fitscan reads, and an edited comment need not change the test's program.
func findFitscan(goMod string) (words []string, dir string) {
	home := filepath.Dir(goMod)
	// The separator makes it follow a home that is a link. What cannot be read is for fitscan to report.
	_ = filepath.WalkDir(home+string(filepath.Separator), func(at string, e fs.DirEntry, err error) error {
		switch {
		case err != nil || filepath.Clean(at) == home:
		case e.IsDir():
			_, err := os.Stat(filepath.Join(at, "go.mod"))
			if name := e.Name(); err == nil || name[0] == '.' || name[0] == '_' || name == "testdata" || filepath.Base(filepath.Dir(at)) == "vendor" {
				return fs.SkipDir
			}
		case words == nil && strings.HasSuffix(at, ".go"):
			src, _ := os.ReadFile(at)
			words, dir = generateCommand(string(src)), filepath.Dir(at)
		}
		return nil
	})
	if words != nil {
		return words, dir
	}
	if src, _ := os.ReadFile(goMod); bytes.Contains(src, []byte(fitscanPackage)) {
		return []string{"go", "tool", "fitscan"}, home
	}
	if _, err := exec.LookPath("fitscan"); err == nil {
		return []string{"fitscan"}, home
	}
	return []string{"go", "run", fitscanPackage}, home
}

// generateCommand returns the words of a //go:generate line in src up to the one
// that names fitscan, or nil. Lines with quotes or variables are passed over.
func generateCommand(src string) []string {
	for line := range strings.Lines(src) {
		command, ok := strings.CutPrefix(line, "//go:generate ")
		if !ok || strings.ContainsAny(command, `"$`) {
			continue
		}
		words := strings.Fields(command)
		i := slices.IndexFunc(words, func(word string) bool {
			program, _, _ := strings.Cut(word, "@")
			return path.Base(program) == "fitscan"
		})
		if i == 0 || i > 0 && words[0] == "go" {
			return words[:i+1]
		}
	}
	return nil
}

// tagFlags gives fitscan the build tags of this program.
func tagFlags() []string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "-tags" {
				return []string{"--tags=" + s.Value}
			}
		}
	}
	return nil
}
