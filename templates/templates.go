// Package templates turns the model of a scan into formatted Go source.
//
// Every statement, call and declaration is written by a .tmpl file. The Go file
// of the same name prepares its data: names that hide nothing, and the spellings
// of types. The output goes through go/format, so a template need not indent,
// and may end each item of a list with a comma.
package templates

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"go/format"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"text/template"

	"github.com/fitscan/fit/scan/model"
)

// A File is a generated file.
type File struct {
	// Path is absolute.
	Path    string
	Content []byte
}

//go:embed *.tmpl
var sources embed.FS

var parsed = sync.OnceValue(func() *template.Template {
	funcs := template.FuncMap{"quote": strconv.Quote}
	return template.Must(template.New("").Funcs(funcs).ParseFS(sources, "*.tmpl"))
})

// Render returns the files of m, in its order. It writes nothing.
func Render(m *model.Model) ([]File, error) {
	files, errs := make([]File, len(m.Files)), make([]error, len(m.Files))
	var next atomic.Int64
	var wg sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for i := int(next.Add(1)) - 1; i < len(files); i = int(next.Add(1)) - 1 {
				files[i].Path = m.Files[i].Path
				if files[i].Content, errs[i] = render(m.Files[i]); errs[i] != nil {
					errs[i] = fmt.Errorf("generating %s: %w", files[i].Path, errs[i])
				}
			}
		}()
	}
	wg.Wait()
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return files, nil
}

func render(f *model.File) ([]byte, error) {
	var buf bytes.Buffer
	if err := parsed().ExecuteTemplate(&buf, "file.tmpl", viewOf(f)); err != nil {
		return nil, err
	}
	return format.Source(buf.Bytes())
}
