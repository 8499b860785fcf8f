package conf_test

import (
	"log/slog"
	"math/big"
	"net"
	"net/url"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/internal/conf"
)

type Base struct{ Region string }

type name string

type everything struct {
	Base
	Name    name
	On      bool
	Small   int8
	Ratio   float32
	Z       complex128
	Wait    time.Duration
	Since   time.Time
	Link    *url.URL
	IP      net.IP
	Level   slog.Level
	Big     *big.Int
	Raw     []byte
	Ports   []uint16
	Pair    [2]string
	ByCode  map[int]*string
	Weights map[string]int
	Extra   any
	Tagged  string `yaml:"other,omitempty"`
	Skipped string `json:"-"`
	Next    *everything
	Hook    func()
}

func TestTypes(t *testing.T) {
	tree := load(t, yaml(`
c:
  region: eu
  name: 007
  on: yes
  small: -128
  ratio: 1.5
  z: 1+2i
  wait: 1m
  since: 2024-01-02
  link: https://example.com/a
  ip: 10.0.0.1
  level: warn
  big: 99999999999999999999
  raw: a, b
  ports: 80, 443
  pair: [a, 1.10]
  by-code: {404: gone}
  weights: a=1, b=2
  extra: {n: 1, list: [true, 1.5, x]}
  other: t
  next: {name: n}
`))
	huge, _ := new(big.Int).SetString("99999999999999999999", 10)
	gone := "gone"
	assert.Equal(t, everything{
		Base: Base{"eu"}, Name: "007", On: true, Small: -128, Ratio: 1.5, Z: 1 + 2i, Wait: time.Minute,
		Since: time.Date(2024, 1, 2, 0, 0, 0, 0, time.UTC), Link: &url.URL{Scheme: "https", Host: "example.com", Path: "/a"},
		IP: net.ParseIP("10.0.0.1"), Level: slog.LevelWarn, Big: huge, Raw: []byte("a, b"), Ports: []uint16{80, 443},
		Pair: [2]string{"a", "1.10"}, ByCode: map[int]*string{404: &gone}, Weights: map[string]int{"a": 1, "b": 2},
		Extra: map[string]any{"n": 1, "list": []any{true, 1.5, "x"}}, Tagged: "t", Next: &everything{Name: "n"},
	}, get[everything](t, tree, "c"))
}

func TestAllErrorsComeAtOnce(t *testing.T) {
	tree := load(t, yaml("c:\n  small: 128\n  wait: 5\n  ports: [1, x]\n  name: {a: 1}\n  next: 3\n  hook: f\n  pair: [a]\n  byCode: {x: y}"),
		env(t, "APP", "APP_C_ON=maybe"))
	assert.Equal(t, `a.yaml:5: c.name (for app.App): a block is given, but conf_test.name takes a single value
variable APP_C_ON: c.on (for app.App): "maybe" is not a boolean; write true or false
a.yaml:2: c.small (for app.App): "128" is out of range: it overflows int8
a.yaml:3: c.wait (for app.App): "5" is not a duration; write a number and a unit, such as 250ms, 30s or 1h30m
a.yaml:4: c.ports[1] (for app.App): "x" is not a valid uint16; write a whole number
a.yaml:8: c.pair (for app.App): the list has length 1, but [2]string takes 2
a.yaml:9: c.byCode.x (for app.App): the key is not a valid int
a.yaml:6: c.next (for app.App): a value is given, but conf_test.everything takes a block of keys
a.yaml:7: c.hook (for app.App): type func() cannot be configured; give it an UnmarshalText method`,
		failure(t, tree, spec[everything]("c")))
}

func TestIndexedKeys(t *testing.T) {
	assert.Equal(t, []string{"a", "b"}, get[[]string](t, load(t, args("--h[0]=a --h.1=b")), "h"))
	assert.Equal(t, []string{"a", "x"}, get[[]string](t, load(t, yaml("h: a, b"), args("--h[1]=x")), "h"))
	assert.Contains(t, failure(t, load(t, args("--h[0]=a --h[2]=b")), spec[[]string]("h")), "item 2 is set, but item 1 is not")
	assert.Equal(t, []string{}, get[[]string](t, nil, "${h:}"))
}

func TestDottedMapKeys(t *testing.T) {
	type host struct{ Port int }
	want := map[string]host{"example.com": {1}, "local": {2}}
	assert.Equal(t, want, get[map[string]host](t, load(t, yaml("h: {example.com: {port: 1}, local.port: 2}")), "h"))
	assert.Equal(t, want, get[map[string]host](t, load(t, args("--h.example.com.port=1 --h.local.port=2")), "h"))
	assert.Equal(t, map[string]int{"a.b": 3, "a.c": 2},
		get[map[string]int](t, load(t, yaml("m: {a: {b: 1, c: 2}}"), args("--m.a.b=3")), "m"))
	assert.Equal(t, map[string]any{"example.com": 1, "example.org": 2},
		get[map[string]any](t, load(t, yaml("m: {example.com: 1, example.org: 2}")), "m"))
}

func TestApplyOverlaysAndSharesNothing(t *testing.T) {
	b := bind(t, load(t, yaml("c: {next: {on: true}, weights: {a: 1}, ports: [1], ip: 10.0.0.1}")), spec[everything]("c"))
	next, weights := &everything{Name: "kept"}, map[string]int{"b": 2}
	first := everything{Small: 7, Next: next, Weights: weights}
	second := first
	b.Apply(reflect.ValueOf(&first).Elem())
	first.Ports[0], first.IP[15], first.Weights["a"] = 9, 9, 9
	b.Apply(reflect.ValueOf(&second).Elem())
	assert.Equal(t, everything{
		Small: 7, Next: &everything{Name: "kept", On: true}, Weights: map[string]int{"a": 1, "b": 2},
		Ports: []uint16{1}, IP: net.ParseIP("10.0.0.1"),
	}, second)
	assert.False(t, next.On)
	assert.Equal(t, map[string]int{"b": 2}, weights)
}

func TestEqual(t *testing.T) {
	of := func(source conf.Source) *conf.Bound { return bind(t, load(t, source), spec[everything]("c")) }
	b := of(yaml("c: {wait: 1s, ports: [1, 2], weights: {a: 1, b: 2}}"))
	assert.True(t, b.Equal(of(args("--c.weights.b=2 --c.weights.a=1 --c.ports=1,2 --c.wait=1000ms"))))
	assert.False(t, b.Equal(of(yaml("c: {wait: 1s, ports: [2, 1], weights: {a: 1, b: 2}}"))))
	assert.False(t, b.Equal(of(yaml("c: {wait: 1s, ports: [1, 2], weights: {a: 1, c: 2}}"))))
	assert.False(t, b.Equal(of(yaml(""))))
	assert.True(t, of(yaml("")).Equal(of(yaml("d: 1"))))
}

func TestRequired(t *testing.T) {
	type tls struct{ Cert, Key string }
	type server struct {
		Base
		TLS *tls
	}
	s := spec[server]("c")
	s.Nested = []conf.Nested{{Field: "Region", Key: "zone", Required: true}, {Field: "TLS.Key", Required: true}}
	assert.Equal(t, "c.zone (for app.App): required, but not set; set it in a source that is given to registry.WithConfig, since no other file, flag or variable is read",
		failure(t, nil, s))
	assert.True(t, bind(t, load(t, args("--c.zone=a")), s).Present())
	assert.Contains(t, failure(t, load(t, args("--c.zone=a --c.tls.cert=x")), s), "c.tls.key (for app.App): required")

	s.Nested = []conf.Nested{{Field: "TLS.gone"}}
	assert.Contains(t, failure(t, nil, s), "has no exported field TLS.gone")
}

func TestEntriesAndWarnings(t *testing.T) {
	tree := load(t, yaml("host: h\nc:\n  name: ${host}:1\n  region: ${host}\n  nmae: x"))
	b := bind(t, tree, spec[everything]("${c}"))
	assert.Equal(t, []conf.Entry{
		{Key: "c.name", Value: "h:1", Origin: "a.yaml:3 (with a.yaml:1)"},
		{Key: "c.region", Value: "h", Origin: "a.yaml:1 (via a.yaml:4)"},
	}, b.Entries())
	assert.Equal(t, []conf.Warning{{Key: "c.nmae", Origin: "a.yaml:5", Suggestion: "name"}}, b.Warnings())
	assert.Equal(t, []conf.Entry{{Key: "port", Value: "80", Origin: "default"}}, bind(t, tree, spec[int]("${port:80}")).Entries())
	assert.Equal(t, []conf.Entry{{Key: "b", Value: "2", Origin: "argument --b"}}, bind(t, load(t, args("--b=2")), spec[int]("${a:${b}}")).Entries())
}
