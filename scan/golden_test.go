package scan

import (
	"go/format"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestErrors(t *testing.T) {
	for _, g := range goldens(t, "errors/*") {
		t.Run(g.name, func(t *testing.T) {
			t.Parallel()
			g.extract(t, t.TempDir())
			result, files := generate(t, g.config())
			g.expect(t, "diagnostics", g.text(result.Diagnostics))
			assert.True(t, result.Failed())
			assert.Empty(t, files)
		})
	}
}

// TestPrograms generates each program, then vets, builds and runs them all.
func TestPrograms(t *testing.T) {
	work := t.TempDir()
	var programs []*golden
	for _, g := range goldens(t, "run/*") {
		t.Run(g.name, func(t *testing.T) {
			g.extract(t, work)
			g.generate(t)
			programs = append(programs, g)
		})
	}
	runAll(t, work, programs)
}

// TestCommittedFilesStillWork runs programs on the generated files that they were
// committed with. Those stand for users' files, so they are never recorded again.
func TestCommittedFilesStillWork(t *testing.T) {
	for _, format := range []string{"format1", "format2"} {
		t.Run(format, func(t *testing.T) {
			work, programs := t.TempDir(), goldens(t, format+"/*")
			for _, g := range programs {
				g.frozen = true
				g.extract(t, work)
			}
			runAll(t, work, programs)
		})
	}
}

// runAll vets, builds and runs the programs that are in the folder work.
func runAll(t *testing.T, work string, programs []*golden) {
	if testing.Short() || len(programs) == 0 {
		return
	}
	byTag := map[string][]*golden{}
	workspace := "go 1.26.0\n"
	for _, g := range programs {
		workspace += "use ./" + g.name + "\n"
		byTag[""] = append(byTag[""], g)
		for _, section := range g.sections("stdout.") {
			byTag[path.Ext(section)[1:]] = append(byTag[path.Ext(section)[1:]], g)
		}
	}
	write(t, filepath.Join(work, "go.work"), []byte(workspace))
	for tag, programs := range byTag {
		bin := t.TempDir()
		vet, build := []string{"vet", "-tags=" + tag}, []string{"build", "-buildvcs=false", "-ldflags=-s -w", "-tags=" + tag, "-o", bin}
		executables := map[string]bool{}
		for _, g := range programs {
			name := path.Base(path.Join(g.name, g.option("main")))
			require.False(t, executables[name], "the executable of %s would overwrite another called %s", g.name, name)
			executables[name] = true
			vet, build = append(vet, "./"+g.name+"/..."), append(build, "./"+path.Join(g.name, g.option("main")))
		}
		goCommand(t, work, build...)
		if !programs[0].frozen { // a later vet could ask for an edit
			goCommand(t, work, vet...)
		}
		for _, g := range programs {
			cmd := exec.CommandContext(t.Context(), filepath.Join(bin, path.Base(path.Join(g.name, g.option("main")))))
			cmd.Dir = g.dir
			out, err := cmd.CombinedOutput()
			if assert.NoError(t, err, "%s: %s", g.name, out) && assert.NotEmpty(t, out, g.name) {
				g.expect(t, strings.TrimSuffix("stdout."+tag, "."), string(out))
			}
		}
	}
}

// generate scans the golden, checks the outcome, and writes the files.
func (g *golden) generate(t *testing.T) {
	result, files := generate(t, g.config())
	require.False(t, result.Failed(), g.text(result.Diagnostics))
	g.expect(t, "diagnostics", g.text(result.Diagnostics))
	var list string
	content := map[string]string{}
	for _, f := range files {
		name, err := filepath.Rel(g.dir, f.Path)
		require.NoError(t, err)
		formatted, err := format.Source(f.Content)
		require.NoError(t, err)
		assert.Equal(t, string(formatted), string(f.Content))
		list += filepath.ToSlash(name) + "\n"
		content[filepath.ToSlash(name)] = string(f.Content)
	}
	g.expect(t, "files", list)
	for _, section := range g.sections("") {
		if strings.HasSuffix(section, ".go") {
			g.expect(t, section, content[section])
		}
	}
	writeAll(t, files)
	_, again := generate(t, g.config())
	assert.Equal(t, files, again, "the output depends on the generated files")
}

func goCommand(t *testing.T, dir string, args ...string) {
	out, err := tryGo(t, dir, args...)
	require.NoError(t, err, "go %s: %s", args[0], out)
}

func tryGo(t *testing.T, dir string, args ...string) (string, error) {
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOFLAGS=", "GOPROXY=off", "GOWORK=")
	out, err := cmd.CombinedOutput()
	return string(out), err
}
