package main

import (
	"bytes"
	"embed"
	"fmt"
	"go/format"
	"os"
	"path/filepath"
	"strings"
	"text/template"
)

//go:embed templates
var templateFiles embed.FS

var templates = template.Must(template.ParseFS(templateFiles, "templates/*.tmpl"))

// A workspace is a Go module that holds the application. It keeps its first
// error, so that a run of writes needs one check.
type workspace struct {
	dir string
	err error
}

// newWorkspace writes the application into a module with this one's requirements.
func (b *bench) newWorkspace(name string, a *app) *workspace {
	w := &workspace{dir: filepath.Join(b.dir, fmt.Sprint(name, a.Size))}
	w.err = os.RemoveAll(w.dir)
	w.write("go.mod", b.goMod)
	w.write("go.sum", b.goSum)
	w.render("app/tally/tally.go", "tally", nil)
	for _, p := range a.Packages {
		w.render(filepath.Join("app", p.Name, "components.go"), "package", p)
	}
	return w
}

func (w *workspace) write(name string, content []byte) {
	path := filepath.Join(w.dir, name)
	if w.err == nil {
		w.err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if w.err == nil {
		w.err = os.WriteFile(path, content, 0o666)
	}
}

func (w *workspace) render(name, templateName string, data any) {
	var text bytes.Buffer
	var source []byte
	if w.err == nil {
		w.err = templates.ExecuteTemplate(&text, templateName, data)
	}
	if w.err == nil {
		source, w.err = format.Source(text.Bytes())
	}
	w.write(name, source)
}

// glue writes a contender's wiring, one package of it for each of the application's.
func (w *workspace) glue(contender string, a *app) {
	for _, p := range a.Packages {
		w.render(filepath.Join(contender, contender+p.Name, "glue.go"), contender, p)
	}
}

// moduleFiles returns this module's go.mod as the synthesised modules need it,
// and its go.sum.
func moduleFiles() (goMod, goSum []byte, err error) {
	checkout, err := filepath.Abs("../..")
	if err != nil {
		return nil, nil, err
	}
	if goMod, err = os.ReadFile("go.mod"); err != nil || !bytes.Contains(goMod, []byte("=> ../..")) {
		return nil, nil, fmt.Errorf("run this from the folder example/benchmarks")
	}
	goMod = []byte(strings.NewReplacer("module github.com/fitscan/fit/example/benchmarks", "module bench.example",
		"=> ../..", fmt.Sprintf("=> %q", checkout)).Replace(string(goMod)))
	goSum, err = os.ReadFile("go.sum")
	return goMod, goSum, err
}
