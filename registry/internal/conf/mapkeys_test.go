package conf_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

func TestMapKeysAreKeptAsWrittenInEveryFormat(t *testing.T) {
	want := map[string]string{}
	for i, key := range strings.Fields("NO_PROXY no_proxy a-b ab example.com example.com.au v1 v1.1 x[0] /a/*.go _ - a..b .hidden 10.0.0.1") {
		want[key] = fmt.Sprint(i)
	}
	for name, f := range map[string][3]string{
		"a.yaml": {"m:\n", "  %q: %q\n"}, "a.json": {`{"m": {`, "%q: %q,", `"_": "10"}}`}, "a.toml": {"[m]\n", "%q = %q\n"},
		"a.tdsl": {"m {\n", "%q = %q;\n", "};"}, "a.properties": {"", "m.%s=%s\n"},
	} {
		text := f[0]
		for key, value := range want {
			text += fmt.Sprintf(f[1], key, value)
		}
		assert.Equal(t, want, get[map[string]string](t, load(t, file(name, text+f[2])), "m"), name)
	}
	assert.Equal(t, want, get[map[string]string](t, load(t, config.Map(map[string]any{"m": want})), "m"))
	assert.Equal(t, map[string]string{"NO_PROXY": "a", "no_proxy": "b", "X-Key": "c", "example.com": "d", "eu_west": "e"},
		get[map[string]string](t, load(t, file("a.env", "M_NO_PROXY=a\nM_no_proxy=b\nM_X-Key=c\nM_example.com=d\nM_EU_WEST=e")), "m"))
}

func TestMapEntriesDoNotLeakIntoTheirNeighbours(t *testing.T) {
	type host struct {
		Host string
		Port int
	}
	flat := load(t, file("a.properties", `h.example.com.port=1
h.example.com.au.port=2
h.api.host.com.port=3
l.10.0.0.1=a,b
l.v1=c
l.v1.1=d
l.eu[0]=e
l.us.0=f
m[example.com].Key=a
m.local.Key=b
any.v1=a
any.v1.1=b
any.db.host=c`))
	assert.Equal(t, map[string]host{"example.com": {Port: 1}, "example.com.au": {Port: 2}, "api.host.com": {Port: 3}}, get[map[string]host](t, flat, "h"))
	assert.Equal(t, map[string][]string{"10.0.0.1": {"a", "b"}, "v1": {"c"}, "v1.1": {"d"}, "eu": {"e"}, "us": {"f"}}, get[map[string][]string](t, flat, "l"))
	assert.Equal(t, map[string]map[string]string{"example.com": {"Key": "a"}, "local": {"Key": "b"}}, get[map[string]map[string]string](t, flat, "m"))
	assert.Equal(t, map[string]any{"v1": "a", "v1.1": "b", "db": map[string]any{"host": "c"}}, get[any](t, flat, "any"))

	nested := load(t, yaml("m: {a.com: {K: a}, a.com.au: {K: b}}\nany: {v1: [a, b], v1.1: c}\nl: {a: [x], a.0: y}"), args("--m.a.com.au.K=c"))
	assert.Equal(t, map[string]map[string]string{"a.com": {"K": "a"}, "a.com.au": {"K": "c"}}, get[map[string]map[string]string](t, nested, "m"))
	assert.Equal(t, map[string]any{"v1": []any{"a", "b"}, "v1.1": "c"}, get[any](t, nested, "any"))
	assert.Equal(t, map[string][]string{"a": {"x"}, "a.0": {"y"}}, get[map[string][]string](t, nested, "l"))
}

func TestMapKeysAcrossLayers(t *testing.T) {
	tree := load(t, yaml("base: &base {A-B: 0}\nm: {<<: *base, a-b: 1, x.y: 2, gone: 3, Up: 4}"), yaml("m: {ab: 5, x: 6, gone: null}"), env(t, "APP", "APP_M_UP=7"))
	assert.Equal(t, map[string]int{"A-B": 0, "a-b": 1, "ab": 5, "x": 6, "x.y": 2, "Up": 7}, get[map[string]int](t, tree, "m"))
}

func TestKeysOfAMapOfListsAreNoIndexes(t *testing.T) {
	type route struct{ Host string }
	tree := load(t, yaml("l: {'/users/[id]': [a], '/[x]': b, 'v[0]': [c], web.1.internal: [d]}\ns: {web.1.internal: [{host: a}], eu.0.host: b}"),
		args("--l.db.2.internal=e --l./users/[id][1]=f"))
	assert.Equal(t, map[string][]string{"/users/[id]": {"a", "f"}, "/[x]": {"b"}, "v[0]": {"c"}, "web.1.internal": {"d"}, "db.2.internal": {"e"}},
		get[map[string][]string](t, tree, "l"))
	assert.Equal(t, map[string][]route{"web.1.internal": {{"a"}}, "eu": {{"b"}}}, get[map[string][]route](t, tree, "s"))
}

func TestABracketWithinAnEntryDoesNotEndItsName(t *testing.T) {
	type host struct {
		Tags   []string
		Labels map[string]string
	}
	tree := load(t, file("a.properties", `s.example.com.tags[0]=a
s.eu.labels[x.y]=b
l.eu.0.tags[0]=c
l.404.0.tags=g
m.eu.west[0]=d
h.example.com[Accept]=e
any.db.pool[max]=f`))
	assert.Equal(t, map[string]host{"example.com": {Tags: []string{"a"}}, "eu": {Labels: map[string]string{"x.y": "b"}}}, get[map[string]host](t, tree, "s"))
	assert.Equal(t, map[string][]host{"eu": {{Tags: []string{"c"}}}, "404": {{Tags: []string{"g"}}}}, get[map[string][]host](t, tree, "l"))
	assert.Equal(t, map[string]map[string][]string{"eu": {"west": {"d"}}}, get[map[string]map[string][]string](t, tree, "m"))
	assert.Equal(t, map[string]map[string]string{"example.com": {"Accept": "e"}}, get[map[string]map[string]string](t, tree, "h"))
	assert.Equal(t, map[string]any{"db": map[string]any{"pool": map[string]any{"max": "f"}}}, get[any](t, tree, "any"))
}

func TestSpellingsOfOneTypedKeyAreOneEntry(t *testing.T) {
	tree := load(t, yaml("levels: {info: a, warn: b}\ncodes: {1: a, 01: b}"), args("--levels.INFO=c"))
	assert.Equal(t, map[slog.Level]string{slog.LevelInfo: "c", slog.LevelWarn: "b"}, get[map[slog.Level]string](t, tree, "levels"))
	assert.Contains(t, failure(t, tree, spec[map[int]string]("codes")), "a.yaml:2: codes (for app.App): duplicate key")
}

func TestTwoSpellingsOfAFieldContradictEachOther(t *testing.T) {
	tree := load(t, yaml("a-b: 1\naB: 2\nc-d: {x: 1}\ncd: {x: 2}\ne-f: 1\nef: 1\ng: x${ab}"))
	assert.Equal(t, "a.yaml:2: ab (for app.App): duplicate key aB: a.yaml:1 sets it as a-b, and keys ignore case, - and _; keep one", failure(t, tree, spec[int]("ab")))
	assert.Contains(t, failure(t, tree, spec[struct{ X int }]("cd")), "duplicate key cd")
	assert.Contains(t, failure(t, tree, spec[string]("g")), "duplicate key aB")
	assert.Equal(t, 1, get[int](t, tree, "ef"))
}

// BenchmarkBind loads and binds one large map. The time should grow as the keys do.
func BenchmarkBind(b *testing.B) {
	for _, f := range [][3]string{
		{"hosts.yaml", "m:\n", "  www.site%d.com: v\n"},
		{"hosts.toml", "[m]\n", "'www.site%d.com' = 'v'\n"},
		{"map.env", "", "M_KEY_%d=v\n"},
		{"placeholders.properties", "", "m.key%d=${m.base%[1]d:v}\n"},
	} {
		for _, count := range []int{10_000, 100_000} {
			var text strings.Builder
			text.WriteString(f[1])
			for i := range count {
				fmt.Fprintf(&text, f[2], i)
			}
			b.Run(fmt.Sprint(f[0], "/", count), func(b *testing.B) {
				for b.Loop() {
					tree := load(b, file(f[0], text.String()))
					assert.Equal(b, []conf.Block(nil), tree.Classes(nil))
					assert.Len(b, get[map[string]string](b, tree, "m"), count)
				}
			})
		}
	}
}
