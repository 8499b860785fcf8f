package migrate

import (
	"bytes"
	"path/filepath"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/output"
)

// headerFile returns the file with the header that wire put on r's generated
// code, or "" if it put none. That is the file that wire's -header_file read, if
// the module has it. Otherwise it is a new one.
func (m *migration) headerFile(r *root) string {
	var header []byte
	for _, f := range m.unbuilt {
		if filepath.Dir(f.Path) == r.pkg.Dir && isWireOutput(f) {
			header, _, _ = bytes.Cut(output.LF(f.Original), []byte(wireMarker))
		}
	}
	var text string
	for line := range strings.Lines(string(header)) {
		if !strings.HasPrefix(line, "//go:") && !strings.HasPrefix(line, "// +build") {
			text += line
		}
	}
	if text = strings.TrimSpace(text); text == "" {
		return ""
	}
	if m.headers[text] != "" {
		return m.headers[text]
	}
	eachOtherFile(r.pkg.Module.Dir, func(string) bool { return true }, func(path string, content []byte) bool {
		if string(bytes.TrimSpace(output.LF(content))) == text {
			m.headers[text] = path
		}
		return m.headers[text] == ""
	})
	if m.headers[text] == "" {
		path := filepath.Join(r.pkg.Dir, "fit_header.txt")
		m.headers[text], m.changes[path] = path, output.File{Path: path, Action: output.Create, New: []byte(text + "\n")}
	}
	return m.headers[text]
}
