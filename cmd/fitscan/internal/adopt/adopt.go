// Package adopt works out what a Go module lacks to use fit.
package adopt

import (
	"bytes"
	_ "embed"
	"errors"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
)

// A Main is the source of a main package.
type Main struct {
	Dir string
	// Scans and Generates report which of the two lines it has already.
	Scans, Generates bool
	// UsesRegistry reports whether it imports a package fitgen.
	UsesRegistry bool

	path string // of the file with func main, or else the first
	fset *token.FileSet
	file *ast.File
	src  []byte
}

// ErrNoGo and ErrNotMain say why a folder holds no main package.
var (
	ErrNoGo    = errors.New("has no Go files")
	ErrNotMain = errors.New("is not a main package")
)

// Read reads the main package in dir, under the given build tags.
func Read(dir string, tags []string) (*Main, error) {
	ctx := build.Default
	ctx.BuildTags, ctx.CgoEnabled = tags, true
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	m, absence := &Main{Dir: dir, fset: token.NewFileSet()}, ErrNoGo
	for _, e := range entries {
		if e.IsDir() || !strings.HasSuffix(e.Name(), ".go") {
			continue
		}
		absence = ErrNotMain
		if built, _ := ctx.MatchFile(dir, e.Name()); !built || strings.HasSuffix(e.Name(), "_test.go") || strings.HasPrefix(e.Name(), "fit_gen.") {
			continue
		}
		if err := m.read(filepath.Join(dir, e.Name())); err != nil {
			return nil, err
		}
	}
	if m.file == nil {
		return nil, absence
	}
	return m, nil
}

func (m *Main) read(path string) error {
	src, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	f, _ := parser.ParseFile(m.fset, path, src, parser.ParseComments|parser.SkipObjectResolution) // the package clause is enough
	if f.Name.Name != "main" || ast.IsGenerated(f) {
		return nil
	}
	for _, group := range f.Comments {
		for _, c := range group.List {
			m.Scans = m.Scans || strings.Fields(c.Text)[0] == "//fit:scan"
			m.Generates = m.Generates || strings.HasPrefix(c.Text, "//go:generate ") && strings.Contains(c.Text, "fitscan")
		}
	}
	m.UsesRegistry = m.UsesRegistry || slices.ContainsFunc(f.Imports, func(s *ast.ImportSpec) bool { return strings.HasSuffix(s.Path.Value, `/fitgen"`) })
	if m.file == nil || slices.ContainsFunc(f.Decls, func(d ast.Decl) bool {
		fn, ok := d.(*ast.FuncDecl)
		return ok && fn.Recv == nil && fn.Name.Name == "main"
	}) {
		m.path, m.file, m.src = path, f, src
	}
	return nil
}

// Find returns the main packages at and below dir, and whether there is any Go
// code at all. It skips the folders that the go command skips.
func Find(dir string, tags []string) (mains []*Main, anyGo bool, err error) {
	// The separator makes it follow a dir that is a link.
	err = filepath.WalkDir(dir+string(filepath.Separator), func(at string, e fs.DirEntry, err error) error {
		if err != nil || !e.IsDir() {
			return err
		}
		if at = filepath.Clean(at); at != dir {
			_, err := os.Stat(filepath.Join(at, "go.mod"))
			if name := e.Name(); err == nil || filepath.Base(filepath.Dir(at)) == "vendor" && filepath.Dir(at) != dir || name == "testdata" || strings.ContainsAny(name[:1], "._") {
				return fs.SkipDir
			}
		}
		m, err := Read(at, tags)
		if anyGo = anyGo || !errors.Is(err, ErrNoGo); m != nil {
			mains = append(mains, m)
		} else if !errors.Is(err, ErrNoGo) && !errors.Is(err, ErrNotMain) {
			return err
		}
		return nil
	})
	return mains, anyGo, err
}

// An Edit is a file with lines added. Old is nil for a new file.
type Edit struct {
	Path     string
	Old, New []byte
	Lines    []string
}

// Complete adds the missing lines above the package clause, where gofmt keeps
// them. The root scans the whole module.
func (m *Main) Complete(module Module) Edit {
	e := Edit{Path: m.path, Old: m.src}
	if !m.Generates {
		e.Lines = append(e.Lines, generateLine(m.Dir, module))
	}
	if !m.Scans {
		e.Lines = append(e.Lines, scanLine(m.Dir, module.Dir))
	}
	at, text := m.fset.File(m.file.Package).Offset(m.file.Package), strings.Join(e.Lines, "\n")+"\n"
	if before := bytes.TrimRight(bytes.TrimPrefix(m.src[:at], []byte("\ufeff")), " \t"); len(before) > 0 && before[len(before)-1] != '\n' {
		text = "\n" + text
	} else if doc := m.file.Doc; doc != nil {
		last := &ast.CommentGroup{List: doc.List[len(doc.List)-1:]} // its Text leaves out a directive
		if strings.HasPrefix(last.List[0].Text, "//") && last.Text() != "" {
			text = "//\n" + text
		}
	}
	if bytes.Contains(m.src, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	e.New = slices.Concat(m.src[:at], []byte(text), m.src[at:])
	return e
}

//go:embed main.tmpl
var mainTemplate string

// Create makes a main.go in dir that runs the components of the whole module.
func Create(dir string, module Module) Edit {
	rel, _ := filepath.Rel(module.Dir, dir) // both are absolute
	e := Edit{Path: filepath.Join(dir, "main.go"), Lines: []string{generateLine(dir, module), scanLine(dir, module.Dir)}}
	var src bytes.Buffer
	data := map[string]any{"Lines": e.Lines, "Registry": path.Join(module.Path, filepath.ToSlash(rel), "fitgen")}
	_ = template.Must(template.New("").Parse(mainTemplate)).Execute(&src, data) // it only prints strings to a buffer
	e.New = src.Bytes()
	return e
}

func generateLine(dir string, module Module) string { return "//go:generate " + module.commandIn(dir) }

func scanLine(dir, moduleDir string) string {
	up, _ := filepath.Rel(dir, moduleDir) // both are absolute
	return "//fit:scan " + filepath.ToSlash(up) + "/..."
}
