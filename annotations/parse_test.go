package annotations

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var valid = map[string][]Arg{
	"//fit:lazy":              nil,
	"//fit:lazy \t\r":         nil,
	"//fit:lazy // it is big": nil,
	`//fit:inject db name="a b" optional`: {
		{Value: "db", Offset: 13}, {Key: "name", Value: "a b", Offset: 16}, {Value: "optional", Flag: true, Offset: 27},
	},
	`//fit:value "secret"`:             {{Value: "secret", Offset: 12}},
	"//fit:value ${url:http://x?a=b}":  {{Value: "${url:http://x?a=b}", Offset: 12}},
	"//fit:value `\\d // \"`":          {{Value: `\d // "`, Offset: 12}},
	`//fit:config desc="a\nb"`:         {{Key: "desc", Value: "a\nb", Offset: 13}},
	"//fit:tag Pair[A, B] *C":          {{Value: "Pair[A, B]", Offset: 10}, {Value: "*C", Offset: 21}},
	"//fit:when !a.b=c":                {{Key: "!a.b", Value: "c", Offset: 11}},
	"//fit:scan exclude=a exclude=b,c": {{Key: "exclude", Value: "a", Offset: 11}, {Key: "exclude", Value: "b,c", Offset: 21}},
}

func TestParse(t *testing.T) {
	for comment, args := range valid {
		d, err := Parse(comment)
		if assert.Nil(t, err, comment) {
			assert.Equal(t, args, d.Args, comment)
		}
	}
}

var prose = []string{
	"//", "// fit", "//go:generate fitscan", "// fitness: good", "// Use //fit:lazy here.", "//\t//fit:lazy", "// //fit:lazy",
	"// fit:lazy makes it lazy", "// fit:scan finds them.", "// fit:alias is for names", "// fit: the best one", "/* a\nfit:lazy */",
}

func TestProseIsNoDirective(t *testing.T) {
	for _, comment := range prose {
		d, err := Parse(comment)
		assert.Nil(t, d, comment)
		assert.Nil(t, err, comment)
	}
}

var mistakes = []struct {
	comment, message, fixed string
	offset                  int
}{
	{"// fit:lazy", "not a directive", "//fit:lazy", 0},
	{"//fit:Lazy", "not a directive", "//fit:lazy", 0},
	{"//FIT:lazy", "not a directive", "//fit:lazy", 0},
	{"//fit: order 3", "not a directive", "//fit:order 3", 0},
	{"//fit :lazy", "not a directive", "//fit:lazy", 0},
	{"///fit:lazy", "not a directive", "//fit:lazy", 0},
	{"/* fit:lazy */", "not a directive", "//fit:lazy", 0},
	{"// fit:scan ./...", "not a directive", "//fit:scan ./...", 0},
	{"// fit:componnet", "not a directive", "//fit:component", 0},
	{"//fit:lazzy", "unknown directive", "//fit:lazy", 0},
	{"//fit:", "unknown directive", "", 0},
	{"//fit:component nme=x", "unknown key", "//fit:component name=x", 16},
	{"//fit:component name=a name=b", "given twice", "", 23},
	{"//fit:component name=", "has no value", "", 16},
	{"//fit:component name = a", "no key", "", 21},
	{"//fit:inject db optinal", "unexpected argument", "//fit:inject db optional", 16},
	{`//fit:value "${a}" secert`, "unexpected argument", `//fit:value "${a}" secret`, 19},
	{"//fit:inject optional=true", "takes no value", "", 13},
	{"//fit:alias 'a'", "stray quote", "", 12},
	{`//fit:alias "a"b`, "missing space", "", 15},
	{`//fit:alias "\d"`, "bad escape", "", 12},
	{"//fit:when", "needs an argument", "", 0},
	{"//fit:lazy //fit:preferred", "two directives", "", 11},
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		d, err := Parse(m.comment)
		assert.Nil(t, d, m.comment)
		if assert.NotNil(t, err, m.comment) {
			assert.Contains(t, err.Message, m.message, m.comment)
			assert.Equal(t, m.fixed, err.Fixed, m.comment)
			assert.Equal(t, m.offset, err.Offset, m.comment)
		}
	}
}

func TestCheck(t *testing.T) {
	lazy, eager, tag := Directive{Verb: "lazy"}, Directive{Verb: "eager"}, Directive{Verb: "tag"}
	assert.Nil(t, tag.Check(Func, []Directive{lazy, tag}))
	assert.ErrorContains(t, lazy.Check(Field, nil), "cannot stand on a struct field")
	assert.ErrorContains(t, lazy.Check(Type, []Directive{lazy}), "given twice")
	assert.ErrorContains(t, lazy.Check(Type, []Directive{eager}), "contradicts")
}

func TestManualListsTheTable(t *testing.T) {
	page, err := os.ReadFile("../docs/directives.md")
	require.NoError(t, err)
	var want, got []string
	for _, s := range All() {
		usage := strings.ReplaceAll(s.Usage(), "|", `\|`)
		want = append(want, "| `"+usage+"` | "+s.Places.String()+" | "+s.Summary+" |")
		assert.Contains(t, Help(), s.Usage()+"\n")
	}
	for line := range strings.Lines(string(page)) {
		if strings.HasPrefix(line, "| `"+Prefix) {
			got = append(got, strings.TrimSpace(line))
		}
	}
	assert.Equal(t, want, got)
}

func FuzzParse(f *testing.F) {
	for comment := range valid {
		f.Add(comment)
	}
	for _, comment := range prose {
		f.Add(comment)
	}
	for _, m := range mistakes {
		f.Add(m.comment)
	}
	f.Fuzz(func(t *testing.T, comment string) {
		d, err := Parse(comment)
		if strings.HasPrefix(comment, Prefix) {
			require.True(t, (d == nil) != (err == nil), "a directive is either read or refused")
		}
		if err != nil {
			require.NotEmpty(t, err.Message)
			require.LessOrEqual(t, err.Offset, len(comment))
			require.NotEqual(t, comment, err.Fixed)
		}
		if d != nil {
			again, err := Parse(Prefix + d.Text)
			require.Nil(t, err)
			require.Equal(t, d, again)
		}
	})
}
