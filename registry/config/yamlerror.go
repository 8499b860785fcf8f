package config

import (
	"errors"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/fitscan/fit/registry/config/internal/syntax"
)

// yamlError puts the position first, and drops an alias's name, which is a
// value that starts with * as often as not.
func yamlError(f *syntax.File, text string, err error) error {
	line, cause := 1, err.Error()
	if fault := (*yaml.LoadError)(nil); errors.As(err, &fault) {
		line, cause = faultyLine(text, fault), fault.Message
	}
	if strings.Contains(cause, "anchor '") {
		return f.Errorf(line, "an alias has no anchor; a value that starts with * needs quotes")
	}
	if strings.Contains(cause, "expected key") || strings.Contains(cause, "mapping values are not allowed") {
		cause += "; check the indentation, and quote a value that holds a colon and a space"
	}
	if strings.Contains(cause, "cannot start any token") {
		cause += "; indent with spaces, not tabs, and quote a value that starts with @, % or `"
	}
	if strings.Contains(text, ":\u00a0") || strings.Contains(text, "\n\u00a0") {
		cause += "; the file has no-break spaces, so replace them with plain ones"
	}
	return f.Errorf(max(line, 1), "invalid YAML: %s", cause)
}

// faultyLine gives the line to mend. That is the one where the parser stopped, unless
// something was left open further up.
func faultyLine(text string, fault *yaml.LoadError) int {
	lines := strings.Split(text, "\n")
	noticed, opened := min(max(fault.Mark.Line, 1), len(lines)), min(fault.ContextMark.Line, len(lines))
	switch context := fault.ContextMsg; {
	case opened < 1 || strings.Contains(fault.Message, "escape") || strings.Contains(fault.Message, "hexdecimal"):
	case strings.Contains(context, "simple key"), strings.Contains(context, "quoted scalar"):
		return opened
	case strings.Contains(context, "flow "):
		rest := strings.Join(lines[opened-1:], "\n")
		if strings.Count(rest, "[")+strings.Count(rest, "{") > strings.Count(rest, "]")+strings.Count(rest, "}") {
			return opened
		}
	default:
		return unclosedQuote(lines, noticed)
	}
	return noticed
}

// unclosedQuote gives the line of a value whose missing quote the parser has found
// on the line noticed, where it opens another value. If there is none it gives noticed.
func unclosedQuote(lines []string, noticed int) int {
	opens := regexp.MustCompile(`[:-] +(["'])`)
	next := opens.FindStringSubmatch(lines[noticed-1])
	for i := noticed - 2; i >= 0 && next != nil; i-- {
		if count := strings.Count(lines[i], next[1]); count > 0 {
			if first := opens.FindStringSubmatch(lines[i]); count == 1 && first != nil && first[1] == next[1] {
				return i + 1
			}
			break
		}
	}
	return noticed
}
