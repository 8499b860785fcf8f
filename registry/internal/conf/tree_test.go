package conf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/internal/conf"
)

func TestNilTreeIsEmpty(t *testing.T) {
	var tree *conf.Tree
	assert.False(t, tree.Has("a"))
	assert.Equal(t, "<unset>", text(t, tree, "a"))
	assert.Empty(t, tree.Profiles())
	assert.Empty(t, tree.Blocks())
	assert.Empty(t, tree.Classes(nil))
	assert.Empty(t, tree.Unknown([]string{"a"}, nil))
	assert.Empty(t, tree.Vanished(nil))
	assert.False(t, tree.Under([]string{"a"}, nil).Has("b"))
	assert.False(t, bind(t, tree, spec[int]("a")).Present())
	assert.Equal(t, 80, get[int](t, tree, "${port:80}"))
}

func TestMapsMergeAndTheRestReplaces(t *testing.T) {
	tree := load(t,
		yaml("a: {x: 1, y: 2}\nlist: [1, 2, 3]\nb: {x: 1}\nc: 1\nd: {x: 1}\ne: {x: 1}"),
		yaml("A.y: 3\nlist: [9]\nb: flat\nc: {x: 2}\nd: null\ne:\n"))
	assert.Equal(t, map[string]int{"x": 1, "y": 3}, get[map[string]int](t, tree, "a"))
	assert.Equal(t, []int{9}, get[[]int](t, tree, "list"))
	assert.Equal(t, "<unset>", text(t, tree, "list[1]"))
	assert.False(t, tree.Has("b", "x"))
	assert.Equal(t, "2", text(t, tree, "c.x"))
	assert.False(t, tree.Has("d"))
	assert.Equal(t, "1", text(t, tree, "e.x"))
}

func TestLiteralKeyComesFirstWithinALayer(t *testing.T) {
	both := yaml("example.com: literal\nexample: {com: nested}")
	assert.Equal(t, "literal", text(t, load(t, both), "example.com"))
	assert.Equal(t, "later", text(t, load(t, both, yaml("example: {com: later}")), "example.com"))

	tdsl := load(t, file("a.tdsl", "'a.b' = 1\n'store.Store' { dsn = 'x' }"))
	assert.Equal(t, "1", text(t, tdsl, "a.b"))
	assert.False(t, tdsl.Has("a"))
	assert.Equal(t, "x", text(t, tdsl, "store.Store", "dsn"))
	assert.Equal(t, "x", text(t, tdsl, "store.Store.dsn"))
}

func TestAKeyMayHaveAValueAndKeysBelowIt(t *testing.T) {
	tree := load(t, file("a.properties", "log.level=info\nlog.level.db=debug"))
	assert.Equal(t, "info", get[string](t, tree, "${log.level}"))
	assert.Equal(t, map[string]string{"level": "info", "level.db": "debug"}, get[map[string]string](t, tree, "log"))
}

func TestVariablesReachAnyKey(t *testing.T) {
	type server struct {
		Host string
		Port int
	}
	type settings struct {
		ReadTimeout int
		TLS         *struct{ CertFile string }
		Servers     []server
		Pools       map[string]server
		Labels      map[string]string
	}
	for _, prefix := range []string{"", "APP_"} {
		t.Run(prefix, func(t *testing.T) {
			pairs := " HTTP_READ_TIMEOUT=5 HTTP_TLS_CERT_FILE=c HTTP_SERVERS_0_PORT=2 HTTP_SERVERS_1_HOST=b STORE_STORE_DSN=d" +
				" HTTP_POOLS_EU_WEST_PORT=3 HTTP_POOLS_NEW_ONE_PORT=4 HTTP_LABELS_EXAMPLE_COM=y HTTP_LABELS_A_B=z"
			tree := load(t,
				yaml("http: {servers: [{host: a, port: 1}], pools: {eu-west: {host: w}}, labels: {example.com: x}}"),
				env(t, prefix, strings.ReplaceAll(pairs, " ", " "+prefix)))
			assert.Equal(t, settings{
				ReadTimeout: 5,
				TLS:         &struct{ CertFile string }{"c"},
				Servers:     []server{{"a", 2}, {"b", 0}},
				Pools:       map[string]server{"eu-west": {"w", 3}, "new_one": {"", 4}},
				Labels:      map[string]string{"example.com": "y", "a_b": "z"},
			}, get[settings](t, tree, "http"))
			assert.Empty(t, bind(t, tree, spec[settings]("http")).Warnings())
			assert.True(t, tree.Has("store.Store"))
			assert.Equal(t, "d", text(t, tree, "store.Store", "dsn"))
		})
	}
}

func TestUnrelatedVariablesDoNoHarm(t *testing.T) {
	tree := load(t, yaml("user: {name: ann}\nlimits: {a: 1}\nport: 1"),
		env(t, "", "USER=root USER_ID=7 HOME=/home/${x} LIMITS=x LIMITS_CONF=/etc PORT_RANGE=2 PROFILE_DIR=/p"))
	type user struct{ Name string }
	assert.Equal(t, user{"ann"}, get[user](t, tree, "${user}"))
	assert.Empty(t, bind(t, tree, spec[user]("user")).Warnings())
	assert.Equal(t, map[string]int{"a": 1}, get[map[string]int](t, tree, "limits"))
	assert.Equal(t, 1, get[int](t, tree, "port"))
	assert.Equal(t, "/home/${x}", get[string](t, tree, "${HOME}"))
	assert.Equal(t, "none", get[string](t, tree, "${profile:none}"))
	assert.Nil(t, get[*user](t, tree, "home"))
	assert.Equal(t, []conf.Block{{Name: "limits", Origin: "a.yaml:2"}, {Name: "user", Origin: "a.yaml:1"}}, tree.Blocks())
}

func TestUnder(t *testing.T) {
	tree := load(t, yaml("a: top\nb: top\nx: {k: top}\nplugins:\n  p: {a: own, n: bad}"))
	child := tree.Under([]string{"plugins", "p"}, load(t, yaml("a: low\nb: low\nc: low\nx: {j: low}")))
	assert.Equal(t, "own top low", get[string](t, child, "${a} ${b} ${c}"))
	assert.Equal(t, "top", text(t, child, "b"))
	assert.Equal(t, "top", text(t, child, "x.k"))
	assert.Equal(t, "<unset>", text(t, child, "x", "k"))
	assert.Equal(t, map[string]string{"j": "low"}, get[map[string]string](t, child, "x"))
	assert.Contains(t, failure(t, child, spec[int]("${n}")), "a.yaml:5: plugins.p.n (for app.App)")
	assert.Contains(t, failure(t, child, spec[int]("${b}")), "a.yaml:2: b (for app.App)")
	assert.Equal(t, "own", get[string](t, child.Under([]string{"q"}, nil), "${a}"))
}

func TestProfiles(t *testing.T) {
	assert.Equal(t, []string{"a", "b"}, load(t, yaml("profile: a, b")).Profiles())
	assert.Equal(t, []string{"a", "b"}, load(t, args("--profile=x"), yaml("profiles: [a, b]")).Profiles())
	assert.Empty(t, load(t, yaml("profile: {size: 1}")).Profiles())
}

func TestBlocksAndClasses(t *testing.T) {
	tree := load(t, yaml(`
store: {Store: {class: X, inner: {class: Y}}}
ds:
  size: 3
  example.com: {url: u}
  main: {url: u}
`), args("--ds.extra.url=u --ds.example.com.port=1 --cache.class=Z"))
	assert.Equal(t, []conf.Block{
		{Name: "example.com", Origin: "argument --ds.example.com.port"},
		{Name: "extra", Origin: "argument --ds.extra.url"},
		{Name: "main", Origin: "a.yaml:6"},
	}, tree.Blocks("ds"))
	assert.Equal(t, []conf.Block{
		{Name: "cache", Origin: "argument --cache.class"},
		{Name: "store.Store", Origin: "a.yaml:2"},
	}, tree.Classes(nil))
}

func TestUnknown(t *testing.T) {
	tree := load(t, yaml("c:\n  prot: 1\n  pool:\n    size: 1\n    sise: 2\n  tags: {any: 1}\n  zebra: 1"),
		env(t, "APP", "APP_C_READ_TIMEOUT=1 APP_C_POOL_SIZE=1 APP_C_READ_TIMEOTU=1"))
	assert.Equal(t, []conf.Warning{
		{Key: "c.pool.sise", Origin: "a.yaml:5", Suggestion: "pool.size"},
		{Key: "c.prot", Origin: "a.yaml:2", Suggestion: "port"},
		{Key: "c.read_timeotu", Origin: "variable APP_C_READ_TIMEOTU", Suggestion: "readTimeout"},
		{Key: "c.zebra", Origin: "a.yaml:7"},
	}, tree.Unknown([]string{"c"}, []string{"port", "pool.size", "tags", "readTimeout"}))
}

func TestPlaceholders(t *testing.T) {
	tree := load(t, yaml("host: h\nstage: dev\ndev: {port: 1}\nurl: http://${host}:${${stage}.port}\nlist: [a, '${host}']\ncopy: ${list}\nlit: $${host}"))
	assert.Equal(t, "http://h:1", get[string](t, tree, "url"))
	assert.Equal(t, "file:h.db", get[string](t, tree, "${dsn:file:${host}.db}"))
	assert.Equal(t, []string{"a", "h"}, get[[]string](t, tree, "copy"))
	assert.Equal(t, "a,h", text(t, tree, "copy"))
	assert.Equal(t, "${host}!", get[string](t, tree, "${lit}!"))
}

func TestPlaceholderFaults(t *testing.T) {
	tree := load(t, yaml("a: ${b}\nb: x${a}\nc: ${nope}\nd: ${d}\nm: {self: '${m}'}"))
	assert.Contains(t, failure(t, tree, spec[string]("a")), "placeholder cycle: a -> b -> a")
	assert.Contains(t, failure(t, tree, spec[string]("${d}")), "key d is not set")
	assert.Contains(t, failure(t, tree, spec[any]("m")), "placeholder cycle")
	assert.Equal(t, "a.yaml:3: c (for app.App): key nope is not set and has no default", failure(t, tree, spec[string]("c")))
	assert.Contains(t, failure(t, tree, spec[int]("${db.port}")), "db.port (for app.App): not set")
	_, _, _, err := tree.Text("a")
	assert.ErrorContains(t, err, "a.yaml:1: a: placeholder cycle")
}

func TestPlaceholdersCannotExplode(t *testing.T) {
	for _, line := range []string{"k%d: ${k%[2]d}${k%[2]d}\n", "k%d: ['${k%[2]d}', '${k%[2]d}']\n"} {
		doc := "k0: ''\n"
		for i := range 60 {
			doc += fmt.Sprintf(line, i+1, i)
		}
		message := failure(t, load(t, yaml(doc)), spec[any]("k60"))
		assert.Contains(t, message, "expand to too much")
		assert.NotContains(t, message, "\n")
	}
}

func BenchmarkHas(b *testing.B) {
	var doc strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&doc, "pkg%d.Type: {key: 1}\n", i)
	}
	tree := load(b, yaml(doc.String()))
	for b.Loop() {
		tree.Has("other.Type")
	}
}

func BenchmarkBindFlatFile(b *testing.B) {
	var doc strings.Builder
	for i := range 50_000 {
		fmt.Fprintf(&doc, "app.pool%d.size=1\n", i)
	}
	for b.Loop() {
		tree := load(b, file("a.properties", doc.String()))
		tree.Classes(nil)
		get[map[string]struct{ Size int }](b, tree, "app")
	}
}
