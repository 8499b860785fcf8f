package setting_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/wiring/setting"
)

func lookup(key string) (string, bool, error) {
	value, ok := map[string]string{"a": "1", "k": "a", "empty": "", "raw": "${a}"}[key]
	return value, ok, nil
}

var expansions = map[string]string{
	"":                    "",
	"$a {b} }":            "$a {b} }",
	"x${a}y${ a }":        "x1y1",
	"${no:file:a.db}":     "file:a.db",
	"${no:${no:${a}}}":    "1",
	"${a:${no}}":          "1",
	"${${k}}":             "1",
	"${empty:x}${no:}":    "",
	`${no:{"a":{"b":1}}}`: `{"a":{"b":1}}`,
	"$${a}":               "${a}",
	"${no:$${a}}":         "${a}",
	"${raw}":              "${a}",
}

func TestExpand(t *testing.T) {
	for text, want := range expansions {
		template, err := setting.Parse(text)
		require.NoError(t, err, text)
		got, err := template.Expand(lookup)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"${a":                     "not closed",
		"${a:${b}":                "not closed",
		"${}":                     "no key",
		"${:x}":                   "no key",
		strings.Repeat("${", 999): "nest more than",
	} {
		_, err := setting.Parse(text)
		assert.ErrorContains(t, err, want)
	}
}

func TestInspectingATemplate(t *testing.T) {
	template, err := setting.Parse("${a:x${b:2}}")
	require.NoError(t, err)
	var listed []string
	for _, p := range template.Placeholders() {
		listed = append(listed, p.Key.String()+"="+p.Default.String())
	}
	assert.Equal(t, []string{"a=x${b:2}", "b=2"}, listed)
	fallback, ok := template.Fallback()
	assert.True(t, ok)
	assert.Equal(t, "x2", fallback)
	_, lone := template.Lone()
	assert.True(t, lone)

	template, err = setting.Parse("x${no}")
	require.NoError(t, err)
	_, err = template.Expand(lookup)
	assert.Equal(t, &setting.MissingError{Key: "no"}, err)
}

func FuzzParse(f *testing.F) {
	for text := range expansions {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if template, err := setting.Parse(text); err == nil {
			require.Equal(t, text, template.String())
		}
		escaped, err := setting.Parse(setting.Escape(text))
		require.NoError(t, err)
		literal, _ := escaped.Literal()
		require.Equal(t, text, literal)
	})
}

func TestScalar(t *testing.T) {
	for _, c := range []struct {
		kind, text string
		want       any
	}{
		{"string", " 007", " 007"},
		{"bool", "Off", false},
		{"int", " 010 ", int64(10)},
		{"int", "8080.0", int64(8080)},
		{"int8", "-0x80", int64(-128)},
		{"rune", "1_000", int64(1000)},
		{"byte", "+255", uint64(255)},
		{"uint32", "0o644", uint64(0o644)},
		{"float32", "1.5e3", 1500.0},
		{"complex64", "1+2i", 1 + 2i},
		{"time.Duration", "1h30m", 90 * time.Minute},
		{"time.Time", "2024-01-02 03:04:05", time.Date(2024, 1, 2, 3, 4, 5, 0, time.UTC)},
		{"net/url.URL", "http://h/p", url.URL{Scheme: "http", Host: "h", Path: "/p"}},
	} {
		got, err := setting.Scalar(setting.KindOf(c.kind), c.text)
		require.NoError(t, err, c.kind)
		assert.Equal(t, c.want, got)
	}
}

func TestCheckNamesTheCauseButNotTheText(t *testing.T) {
	for _, c := range [][3]string{
		{"int8", "128", "overflows int8"},
		{"uint", "-1", "overflows uint"},
		{"uint8", "+-0", "whole number"},
		{"float32", "1e39", "overflows float32"},
		{"float64", "2,25", "a number"},
		{"int", "1.5", "whole number"},
		{"bool", "maybe", "not a boolean"},
		{"time.Duration", "77", "unit"},
		{"time.Time", "01/02/2024", "not a time"},
		{"net/url.URL", "http://h:port", "not a URL"},
		{"chan", "text", "cannot be configured"},
	} {
		err := setting.Check(setting.KindOf(c[0]), c[1])
		require.ErrorContains(t, err, c[2], c)
		assert.NotContains(t, err.Error(), c[1])
	}
}

func TestFoldAndSplit(t *testing.T) {
	assert.Equal(t, "http.readtimeout", setting.Fold("HTTP.Read-time_out"))
	assert.Equal(t, []string{"a", "b c"}, setting.Split(" a,, b c ,"))
	assert.Empty(t, setting.Split(" "))
}
