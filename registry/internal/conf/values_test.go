package conf_test

import (
	"io/fs"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

func TestPlaceholdersOfAnEnvFileFollowCompose(t *testing.T) {
	for written, want := range map[string]string{
		"${NONE:-8080}": "8080", "${EMPTY:-d}": "d", "${EMPTY-d}": "", "${NONE-http://d}": "http://d", "${SET:-d}": "s",
		"${SET:+r}": "r", "${EMPTY:+r}": "", "${EMPTY+r}": "r", "${NONE+r}": "", "${SET:?no}": "s", "${EMPTY?no}": "",
		"$SET/x": "s/x", `"$SET"`: "s", `'$SET'`: "$SET", `"\$SET"`: "$SET", "pa$set$$SET$": "pa$set$$SET$", "$${SET}": "${SET}",
		"${NONE:-${NONE:-$SET}}": "s", "${NONE:${NONE:-1}}": "1", "${read-timeout}": "5s", "${no-such:d}": "d", "${X:-own}": "own",
		"${NONE:=d}": "d", "${SET:=d}": "s",
	} {
		tree := load(t, yaml("read-timeout: 5s"), file("a.env", "SET=s\nEMPTY=\nX="+written))
		assert.Equal(t, want, get[string](t, tree, "x"), written)
	}
	tree := load(t, file("a.env", "EMPTY=\nA=${EMPTY:?set it}\nB=${NONE?}"))
	assert.Equal(t, "a.env:2 (with a.env:1): a (for app.App): key EMPTY has no value: set it", failure(t, tree, spec[string]("a")))
	assert.Contains(t, failure(t, tree, spec[string]("b")), "key NONE has no value")
}

func TestShellDefaultsElsewhere(t *testing.T) {
	for written, want := range map[string]string{"${N:-text}": "text", "${N:-}": "", "${N:--1}": "-1", "${n:-1}": "-1", "${n:-.5}": "-.5", "${N:+1}": "+1"} {
		tree := load(t, yaml("x: "+written))
		assert.Equal(t, want, get[string](t, tree, "x"), written)
		assert.Empty(t, bind(t, tree, spec[string]("x")).Warnings(), written)
	}
	assert.Len(t, bind(t, nil, spec[int]("${N:-1}")).Warnings(), 1)
	assert.Contains(t, failure(t, nil, spec[string]("${n:?ask Ann}")), "key n has no value: ask Ann")
	assert.Equal(t, []int{1, 2}, get[[]int](t, load(t, yaml("n: [1, 2]")), "${n:?}"))
}

func TestAPlaceholderThatNamesItsOwnKey(t *testing.T) {
	own := yaml("fit-port: ${FIT_PORT:8080}\nfit-hosts: ['${FIT_HOSTS:a}']\nfit-user: {name: '${FIT_USER:ann}'}")
	assert.Equal(t, 8080, get[int](t, load(t, own), "${fitPort}"))
	assert.Equal(t, []string{"a"}, get[[]string](t, load(t, own), "fitHosts"))
	assert.Equal(t, "ann", get[string](t, load(t, own), "fitUser/name"))
	assert.Equal(t, 1, get[int](t, load(t, args("--fit-port=1"), own), "fitPort"))
	assert.Equal(t, 9090, get[int](t, load(t, own, yaml("fit-port: ${FIT_PORT:9090}")), "fitPort"))
	assert.Equal(t, "a:b:c", get[string](t, load(t, yaml("p: a"), yaml("p: ${p}:b"), yaml("p: ${p}:c")), "p"))
	assert.Equal(t, 2, get[int](t, load(t, env(t, "", "FIT_PORT=2"), own), "fitPort"))
}

func TestJSONInAVariable(t *testing.T) {
	type server struct{ Host, Zone string }
	tree := load(t, yaml("j: {main: {zone: z}}"), env(t, "", `J_LIST=["a,b","${c}"] J_MAP={"A.b":1} J_SERVERS=[{"host":"h"}] J_MAIN={"host":"h"} `+
		`J_V6=[::1]:80,[::2]:80 J_BAD=['a'] J_BARE=[a,b]`))
	assert.Equal(t, []string{"a,b", "${c}"}, get[[]string](t, tree, "j.list"))
	assert.Equal(t, `["a,b","${c}"]`, get[string](t, tree, "j.list"))
	assert.Equal(t, map[string]int{"A.b": 1}, get[map[string]int](t, tree, "${J_MAP}"))
	assert.Equal(t, []server{{Host: "h"}}, get[[]server](t, tree, "j.servers"))
	assert.Equal(t, server{"h", "z"}, get[server](t, tree, "j.main"))
	assert.Equal(t, []string{"[::1]:80", "[::2]:80"}, get[[]string](t, tree, "j.v6"))
	for _, key := range []string{"j.bad", "j.bare"} {
		assert.Contains(t, failure(t, tree, spec[[]string](key)), "looks like JSON")
	}
}

func TestServiceLinksSetNothing(t *testing.T) {
	tree := load(t, yaml("redis: {port: '${REDIS_PORT:1}'}"),
		env(t, "", "REDIS_PORT=tcp://127.0.0.1:2 REDIS_SERVICE_HOST=h OWN_PORT=tcp://127.0.0.1:3"))
	assert.Equal(t, "1 h tcp://127.0.0.1:3", get[string](t, tree, "${redis.port} ${REDIS_SERVICE_HOST} ${own.port}"))

	tree = load(t, yaml("redis: {port: 1}"), env(t, "", "REDIS_SERVICE_PORT=2 REDIS_PORT_2_TCP=tcp://127.0.0.1:2 REDIS_PORT_2_TCP_PORT=2 REDIS_DB=3"))
	assert.Equal(t, map[string]string{"port": "1", "db": "3"}, get[map[string]string](t, tree, "redis"))
	assert.Equal(t, map[string]string{"host": "h", "port": "2"}, get[map[string]string](t, tree, "redis.service"))
}

func TestUnits(t *testing.T) {
	for text, want := range map[string]fs.FileMode{"0644": 0o644, "644": 0o644, "0o600": 0o600, "420": 0o644, "493": 0o755, "711": 0o711, "0": 0} {
		assert.Equal(t, want, get[fs.FileMode](t, load(t, yaml("x: "+text)), "x"), text)
	}
	assert.Equal(t, fs.FileMode(0o711), get[fs.FileMode](t, load(t, config.Map(map[string]int{"x": 0o711})), "x"))
	for text, want := range map[string]config.Size{"512": 512, "10MB": 1e7, "10 mib": 10 << 20, "1.5GiB": 3 << 29, "2Ki": 2048, "1e6": 1e6, "1_000B": 1000} {
		assert.Equal(t, want, get[config.Size](t, load(t, yaml("x: "+text)), "x"), text)
		assert.Equal(t, want, get[config.Size](t, load(t, yaml("x: "+want.String())), "x"), text)
	}
	for text, want := range map[string]time.Duration{"7d": 168 * time.Hour, "1d12h": 36 * time.Hour, "-1.5d1h": -37 * time.Hour} {
		assert.Equal(t, want, get[time.Duration](t, load(t, yaml("x: "+text)), "x"), text)
	}
	for text, want := range map[string]int64{"1e6": 1e6, "2.50E+3": 2500, "-9.007199254740993e15": -9007199254740993, "0x1e6": 0x1e6} {
		assert.Equal(t, want, get[int64](t, load(t, yaml("x: "+text)), "x"), text)
	}
	assert.Equal(t, 1e6, get[any](t, load(t, yaml("x: 1e6")), "x"))

	for want, s := range map[string]conf.Spec{
		"not a file mode": spec[fs.FileMode]("${x:0648}"), "decimal or binary": spec[config.Size]("${x:10M}"), "not a size": spec[config.Size]("${x:1.5}"),
		"overflows a size": spec[config.Size]("${x:9000PiB}"), "at most 292 years": spec[time.Duration]("${x:200000d}"),
		"not a duration": spec[time.Duration]("${x:1h1d}"), "not a valid int": spec[int]("${x:1.25e1}"), "overflows int": spec[int]("${x:1e30}"),
	} {
		assert.Contains(t, failure(t, nil, s), want)
	}
}

func TestTagsAndAliases(t *testing.T) {
	type common struct{ Region string }
	type settings struct {
		A      string `mapstructure:"first"`
		B      string `toml:"second"`
		C      string `json:"c1" mapstructure:"c2"`
		Common common `mapstructure:",squash"`
	}
	want := settings{"a", "b", "c", common{"r"}}
	for _, text := range []string{"s: {first: a, second: b, c1: c, region: r}", "s: {a: a, b: b, c2: c, region: r}"} {
		assert.Equal(t, want, get[settings](t, load(t, yaml(text)), "s"))
		assert.Empty(t, bind(t, load(t, yaml(text)), spec[settings]("s")).Warnings())
	}
	s := spec[int]("db/size")
	s.Aliases = []string{"max"}
	assert.Equal(t, "1", bind(t, load(t, yaml("db: {size: 1, max: 2}")), s).Entries()[0].Value)
	assert.Equal(t, "3", bind(t, load(t, yaml("db: {size: 1}"), args("--db.max=3")), s).Entries()[0].Value)
}

func TestPairsInAVariableWithoutAPrefix(t *testing.T) {
	tree := load(t, env(t, "", "FIT_A=a=1,b=2 FIT_B=/bin FIT_C=http://h/?a=1 FIT_D={a:1} FIT_E={a=1}"))
	assert.Equal(t, map[string]int{"a": 1, "b": 2}, get[map[string]int](t, tree, "fit.a"))
	assert.Equal(t, map[string]int{"a": 1, "b": 2}, get[map[string]int](t, tree, "${FIT_A}"))
	for _, stranger := range []string{"fit.b", "fit.c"} {
		assert.Nil(t, get[map[string]string](t, tree, stranger))
	}
	for _, malformed := range []string{"fit.d", "fit.e"} {
		assert.Contains(t, failure(t, tree, spec[map[string]string](malformed)), "takes a block of keys")
	}
}

func TestAnIntegerThatLooksOctalEarnsAWarning(t *testing.T) {
	tree := load(t, yaml("mode: 0644\nhour: 07\nzip: 01089"))
	assert.Equal(t, uint32(644), get[uint32](t, tree, "mode"))
	assert.Len(t, bind(t, tree, spec[uint32]("mode")).Warnings(), 1)
	for _, s := range []conf.Spec{spec[int]("hour"), spec[int]("zip"), spec[string]("mode"), spec[fs.FileMode]("mode")} {
		assert.Empty(t, bind(t, tree, s).Warnings())
	}
}

func TestDaysInTDSL(t *testing.T) {
	tree := load(t, file("a.tdsl", "x = 7d"))
	assert.Equal(t, 168*time.Hour, get[time.Duration](t, tree, "x"))
	assert.Equal(t, 7.0, get[float64](t, tree, "x"))
}
