package templates

import (
	"bytes"
	"slices"
)

// plain reports whether the templates' output for v lacks nothing of gofmt's form
// but its indentation. Most files are such, and go/format would take longer over
// them than all the rest of a scan. It is needed for columns of keys and values,
// and for type literals.
func plain(v *fileView, source []byte) bool {
	if v.Module != nil || v.Extension != nil || len(v.Generics)+len(v.Contracts) > 0 {
		return false
	}
	for _, literal := range []string{"struct{", "interface{", "chan ", "chan<-"} {
		if bytes.Contains(source, []byte(literal)) {
			return false
		}
	}
	return !slices.ContainsFunc(v.Entries, func(e *entry) bool {
		m := e.More
		return e.Service != nil || m != nil && (m.Package+m.Class+m.Prefix+m.Graph != "" || m.Order != 0 || m.Equal != nil ||
			len(m.Aliases)+len(m.Tags)+len(m.Parents)+len(m.When)+len(m.Settings) > 0)
	})
}

// indent indents each line by the brackets that earlier lines have left open at
// their ends, and drops needless blank lines.
func indent(source []byte) []byte {
	out := make([]byte, 0, len(source)+len(source)/8)
	depth, blank := 0, false
	for line := range bytes.Lines(source) {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			blank = true
			continue
		}
		comment := line[0] == '/'
		if line[0] == '}' || line[0] == ')' {
			depth--
		} else if blank {
			out = append(out, '\n')
		}
		for range depth {
			out = append(out, '\t')
		}
		out, blank = append(append(out, line...), '\n'), false
		if last := line[len(line)-1]; !comment && (last == '{' || last == '(') {
			depth++
		}
	}
	return out
}
