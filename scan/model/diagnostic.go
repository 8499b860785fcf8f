package model

import (
	"fmt"
	"strings"
)

// A Position is a place in a file. Line and Column start at 1, and are 0 if
// they are not known.
type Position struct {
	// File is relative to the folder of the scan, if it is near it.
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

// String returns "file:line:column", or as much of it as is known.
func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Severity says whether a diagnostic stops generation.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// A Diagnostic is one finding.
type Diagnostic struct {
	Pos      Position `json:"position"`
	Severity Severity `json:"severity"`
	// Code names the kind of a warning, for //fit:allow.
	Code    string   `json:"code,omitempty"`
	Message string   `json:"message"`
	Notes   []Note   `json:"notes,omitempty"`
	Hints   []string `json:"hints,omitempty"`
	Fix     *Fix     `json:"fix,omitempty"`
}

// A Note is a further line of a diagnostic, such as a link in a chain of needs.
type Note struct {
	Text string `json:"text"`
	// Pos is the position that Text mentions, if any.
	Pos Position `json:"position,omitzero"`
}

// A Fix replaces the text from Pos up to End.
type Fix struct {
	Message string   `json:"message"`
	Pos     Position `json:"position"`
	End     Position `json:"end"`
	Text    string   `json:"text"`
}

// String returns the position and message, then a line for each note and hint.
func (d Diagnostic) String() string {
	var b strings.Builder
	if d.Pos.File != "" {
		b.WriteString(d.Pos.String() + ": ")
	}
	if d.Severity == Warning {
		b.WriteString("warning: ")
	}
	b.WriteString(d.Message)
	if d.Code != "" {
		b.WriteString(" [" + d.Code + "]")
	}
	for _, note := range d.Notes {
		b.WriteString("\n    " + note.Text)
	}
	for _, hint := range d.Hints {
		b.WriteString("\n    hint: " + hint)
	}
	return b.String()
}
