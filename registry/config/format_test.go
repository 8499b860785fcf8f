package config_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

func file(name, text string) config.Source {
	return config.FS(fstest.MapFS{name: {Data: []byte(text)}}, name)
}

// values binds all that the sources hold.
func values(t *testing.T, sources ...config.Source) (all map[string]any) {
	t.Helper()
	bindAll(t, &all, sources...)
	return all
}

func bindAll(t *testing.T, dst any, sources ...config.Source) *conf.Bound {
	t.Helper()
	tree, err := conf.Load(sources)
	require.NoError(t, err)
	v := reflect.ValueOf(dst).Elem()
	b, errs := tree.Bind(conf.Spec{Path: []string{}, Type: v.Type()})
	require.NoError(t, errors.Join(errs...))
	b.Apply(v)
	return b
}

func loadError(sources ...config.Source) error {
	_, err := conf.Load(sources)
	return err
}

// samples say the same in each format, with app.version on line 3.
var samples = map[string]string{
	"a.yaml":       "app:\n  code: 007\n  version: 1.10\n  name: Zoë 🙂\n  tags: [a, b]\n",
	"a.json":       "{\"app\": {\n\"code\": \"007\",\n\"version\": 1.10,\n\"name\": \"Zoë 🙂\", \"tags\": [\"a\", \"b\"]}}\n",
	"a.tdsl":       "app {\n  code = 007\n  version = 1.10\n  name = 'Zoë 🙂', tags = ['a', 'b']\n}\n",
	"a.properties": "# app\napp.code=007\napp.version : 1.10 \napp.name Zo\\u00eb \\ud83d\\ude42\napp.tags=a, \\\n  b\n",
	"a.toml":       "[app]\ncode = '007'\nversion = 1.10\nname = \"Zo\\u00eb 🙂\"\ntags = [\"a\", 'b']\n",
	"a.env":        "# app\nAPP_CODE=007 # bond\nexport APP_VERSION = '1.10'\nAPP_NAME=\"Zoë 🙂\"\nAPP_TAGS=a,b\n",
}

func toUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	type app struct {
		Code, Version, Name string
		Tags                []string
	}
	for name, text := range samples {
		crlf := strings.ReplaceAll(text, "\n", "\r\n")
		for form, saved := range map[string]string{
			"clean": text, "bom": "\ufeff" + text, "crlf": crlf, "cr": strings.ReplaceAll(text, "\n", "\r"),
			"utf-16le": toUTF16("\ufeff"+crlf, binary.LittleEndian), "utf-16be": toUTF16("\ufeff"+text, binary.BigEndian),
			"utf-16 unmarked": toUTF16(text, binary.LittleEndian), "no last newline": strings.TrimSpace(text),
			"blank lines": text + "\n  \n\n", "case": strings.NewReplacer("app", "APP", "APP", "app").Replace(text),
		} {
			t.Run(name+"/"+form, func(t *testing.T) {
				var got struct{ App app }
				b := bindAll(t, &got, file(name, saved))
				assert.Equal(t, app{"007", "1.10", "Zoë 🙂", []string{"a", "b"}}, got.App)
				assert.Equal(t, name+":3", b.Entries()[1].Origin)
			})
		}
		for _, empty := range []string{"", "\ufeff", " \n\n", "\xff\xfe"} {
			assert.Empty(t, values(t, file(strings.ToUpper(name), empty)), name)
		}
	}
}

func TestYAMLAliases(t *testing.T) {
	assert.Equal(t, map[string]any{
		"a": map[string]any{"x": 1, "y": 2},
		"b": map[string]any{"x": 1, "y": 3},
		"c": []any{1},
	}, values(t, file("a.yml", "---\na: &a {x: &one 1, y: 2}\nb:\n  <<: *a\n  y: 3\nc: [*one]\n---\n")))
}

func TestEnvFileQuoting(t *testing.T) {
	assert.Equal(t, map[string]any{"a": "x#y", "b": "${A}\\n", "c": "x#y\n\"${A}", "d": "1\n2", "e": ""},
		values(t, file(".env.local", `A=x#y
B='${A}\n'
C="${A}\n\"\${A}" # comment
D="1
2"
E= # nothing`)))
}

func TestEnvFileLinesOfCompose(t *testing.T) {
	assert.Equal(t, map[string]any{"a": "Let's go", "b": `C:\data\`, "c": "x=y", "d": "a: b"},
		values(t, file("a.env", `A='Let\'s go'
B='C:\data\' # folder
C: x=y
D=a: b
ALONE
export F`)))
}

func TestFaultsGiveTheirPositionAndNoValue(t *testing.T) {
	for _, c := range [][3]string{
		{"a.ini", "", "a.ini: unknown configuration format"},
		{"a.toml", "a = 1\nb = hunter2", "a.toml:2: invalid TOML: expected a value; text needs quotes"},
		{"a.toml", "a = 1\nb = 'x' hunter2", "a.toml:2: invalid TOML: expected a top-level item to end"},
		{"a.toml", "a = 1\nb =\u00a0'hunter2'", "a.toml:2: invalid TOML: the line has no-break spaces"},
		{"a.toml", "a = 1\nb = 1hunter2", "a.toml:2: invalid TOML"},
		{"a.toml", "a = 1\nb = \"\\hunter2\"", "a.toml:2: invalid TOML: a string has an invalid escape"},
		{"a.toml", "a = 1\nb = \"hunter2\nc = 1", "a.toml:2: invalid TOML"},
		{"a.toml", "[t]\na = 1\na = 'hunter2'", "a.toml:3: duplicate key a: a.toml:2"},
		{"a.yaml", "c:\n  m:\n    a: 1\n    b: 1\n   g: hunter2", "a.yaml:5: invalid YAML"},
		{"a.yaml", "a: 1\nb: 'hunter2\nc: 1\nd: 2", "a.yaml:2: invalid YAML"},
		{"a.yaml", "a: 1\nb: [hunter2\nc: 1\nd: 2", "a.yaml:2: invalid YAML"},
		{"a.yaml", "a: [\n  'x',\n  'y',\n  'z' 'hunter2',\n]", "a.yaml:4: invalid YAML"},
		{"a.yaml", "a:\n  b: \"hunter2\n  c: 1\n  d: \"x\"", "a.yaml:2: invalid YAML"},
		{"a.toml", "a = 1\nb = 0644", "a.toml:2: invalid TOML: a number has a leading zero"},
		{"a.yaml", "a: 1\nhunter2\n\nc: 1", "a.yaml:2: invalid YAML"},
		{"a.yaml", "a: 1\nb: 2\nc: x: hunter2", "a.yaml:3: invalid YAML"},
		{"a.yaml", "a: 1\nb: caf\xe9", "a.yaml:2: the text is not valid UTF-8"},
		{"a.yaml", "a: 1\n\x00\x00", "a.yaml:2: the file holds a NUL"},
		{"a.yaml", "\xff\xfea\x00:", "a.yaml:1: the UTF-16 text is cut short"},
		{"a.yaml", "a: 1\nb: *hunter2", "a.yaml:2: an alias has no anchor"},
		{"a.yaml", "a: 1\nb: !hunter2", "a.yaml:2: YAML tags are not supported"},
		{"a.yaml", "a:\n\tb: hunter2", "a.yaml:2: invalid YAML"},
		{"a.yaml", "a: 1\na: hunter2", "a.yaml:2: duplicate key a: a.yaml:1 sets it too"},
		{"a.yaml", "a: 1\n---\non-profile: a &", "a.yaml:3: on-profile is malformed"},
		{"a.yaml", "a:\u00a01\nb: 2", "no-break spaces"},
		{"a.yaml", "a:\n\u00a0\u00a0b: 2", "a.yaml:2: the line is indented with no-break spaces"},
		{"a.yaml", "a=hunter2", "a.yaml:1: the top level must be a map"},
		{"a.yaml", "a: &a [*a]", "a.yaml:1: an alias refers to a value that holds it"},
		{"a.yaml", "a: &a {<<: *a}", "a.yaml:1: values nest deeper"},
		{"a.json", "{\n\"a\": hunter2}", "a.json:2: invalid JSON: unexpected character"},
		{"a.json", "{\"a\": NaN}", "NaN and Infinity need double quotes"},
		{"a.json", "```json\n{}\n```", "a.json:1: the text is in a Markdown fence"},
		{"a.json", "{\"a\": 1,\n}", "a.json:2: invalid JSON: a bracket closes too early"},
		{"a.json", "{\n// hunter2\n}", "a.json:2: invalid JSON: comments"},
		{"a.json", "{\"a\":\n\"hunter2", "a.json:2: invalid JSON: the file ends"},
		{"a.json", "{\"a\": 1,\n\"a\": 2}", "a.json:2: duplicate key a"},
		{"a.json", "{}\n{}", "a.json:2: invalid JSON: text follows"},
		{"a.json", "[1]", "a.json:1: the top level must be an object"},
		{"a.properties", "a=1\nb=\\uhunter2", "a.properties:2: \\u needs four"},
		{"a.properties", "a=1\n=hunter2", "a.properties:2: the key is missing"},
		{"a.properties", "a=1\na=2", "a.properties:2: duplicate key a"},
		{"a.properties", "[db]\na=2", "a.properties:1: a properties file has no [sections]"},
		{"a.env", "A='1\n2'\nhunter2", "a.env:3: expected NAME=value"},
		{"a.env", "A=1\nB=\"hunter2", "a.env:2: a quote is not closed"},
		{"a.env", "A='x'hunter2", "a.env:1: text follows the closing quote"},
		{"a.tdsl", "a {\nb = 1\n", "a.tdsl:1: the bracket opened here is not closed"},
		{"a.tdsl", "a = 1\nb = 'hunter2", "a.tdsl:2: a quote is not closed"},
		{"a.tdsl", "a = 'x' hunter2", "a.tdsl:1: expected a comma or a new line"},
		{"a.tdsl", "a = /hunter2", "a.tdsl:1: expected a value"},
		{"a.tdsl", "a = hunter2/x", "a.tdsl:1: text with spaces or punctuation needs quotes"},
		{"a.tdsl", "a = ‘hunter2’", "typographic quote"},
		{"a.tdsl", "a =\nb = 1", "a.tdsl:1: expected a value, but the line ends"},
		{"a.tdsl", "a = 1 / 0", "division by zero"},
		{"a.tdsl", "a = 'hunter2' * 2", "* takes numbers"},
		{"a.tdsl", "a = 9223372036854775807 + 1", "overflows"},
		{"a.tdsl", "a = 2024-01-02", "a date needs quotes"},
		{"a.tdsl", "a = 'x' + prop('p')", "prop('p') is not set"},
		{"a.tdsl", "a (klass: X)", "unknown attribute klass"},
		{"a.tdsl", "a { b = 1 }\na { b = 2 }", "a.tdsl:2: duplicate key b"},
	} {
		err := loadError(file(c[0], c[1]))
		if assert.ErrorContains(t, err, c[2], c[1]) {
			assert.NotContains(t, err.Error(), "hunter2")
			assert.NotContains(t, err.Error(), "'h'")
		}
	}
}

func TestLimits(t *testing.T) {
	aliases, merges, chain := "k0: &k0 [x]\n", "k0: &k0 {x: 1}\n", "k0: &k0 [x]\n"
	for i := range 40 {
		aliases += fmt.Sprintf("k%d: &k%[1]d [*k%d, *k%[2]d]\n", i+1, i)
		merges += fmt.Sprintf("k%d: &k%[1]d {<<: [*k%d, *k%[2]d]}\n", i+1, i)
	}
	for i := range 300 {
		chain += fmt.Sprintf("k%d: &k%[1]d [*k%d]\n", i+1, i)
	}
	deep := strings.Repeat("[", 300) + strings.Repeat("]", 300)
	for _, c := range [][3]string{
		{"a.yaml", aliases, "more values than the limit"},
		{"a.yaml", merges, "more values than the limit"},
		{"a.yaml", "a: [" + strings.Repeat("1,", conf.MaxNodes+1) + "]", "going by its commas"},
		{"a.env", strings.Repeat("A_", 300) + "A=1", "deeper than the limit"},
		{"a.yaml", chain, "deeper than the limit"},
		{"a.yaml", "a: " + deep, "deeper than the limit"},
		{"a.toml", "a = " + deep, "deeper than the limit"},
		{"a.toml", strings.Repeat("a.", 300) + "a = 1", "deeper than the limit"},
		{"a.json", deep, "deeper than the limit"},
		{"a.tdsl", "a = " + deep, "deeper than the limit"},
		{"a.tdsl", "a = " + strings.Repeat("(-", 300), "deeper than the limit"},
		{"a.properties", strings.Repeat("a.", 300) + "a=1", "deeper than the limit"},
		{"a.env", strings.Repeat("#", conf.MaxFileSize+1), "larger than the limit of 8 MiB"},
	} {
		assert.ErrorContains(t, loadError(file(c[0], c[1])), c[2])
	}
}

func TestTOML(t *testing.T) {
	assert.Equal(t, m{
		"text": "a\"b\n", "raw": `C:\x`, "long": "one two\"", "n": []any{1000, 255, 1.5, true}, "when": "1979-05-27 07:32:00Z",
		"a": m{"b": m{"c": 1, "d": m{"e": 2}}}, "item": []any{m{"id": 1, "sub": m{"x": "#"}}, m{"id": 2}},
	}, values(t, file("a.toml", `text = "a\"b\n" # comment
raw = 'C:\x'
long = """
one \
  two""""
n = [ 1_000, 0xff, # comment
  1.5, true, ]
when = 1979-05-27 07:32:00Z
[ a . "b" ]
c = 1
d = { e = 2 }
[[item]]
id = 1
[item.sub]
x = "#"
[[item]]
id = 2`)))
}

func TestDocumentsApplyUnderTheirProfiles(t *testing.T) {
	for name, text := range map[string]string{
		"a.yaml": "x: base\n---\non-profile: prod\nx: prod\n---\nspring.config.activate.on-profile: prod & !(eu | us)\nx: far\n" +
			"---\nspring: {profiles: [dev, default]}\nx: dev",
		"a.properties": "x=base\n#---\non-profile=prod\nx=prod\n!---\nspring.config.activate.on-profile=prod & !(eu | us)\nx=far\n" +
			"#---\nspring.profiles=dev,default\nx=dev",
	} {
		for profile, want := range map[string]string{"": "dev", "test": "base", "PROD,eu": "prod", "prod": "far"} {
			assert.Equal(t, want, values(t, file(name, text), config.Map(m{"profile": profile}))["x"], "%s %s", name, profile)
		}
	}
}
