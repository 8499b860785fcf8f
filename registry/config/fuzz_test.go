package config_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

// fuzz checks that a file either fails with a position, or loads to the same
// values each time, which can be applied.
func fuzz(f *testing.F, name string, seeds ...string) {
	for _, seed := range append(seeds, samples[name]) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sources := []config.Source{file(name, text)}
		tree, err := conf.Load(sources)
		if err != nil {
			require.Regexp(t, `^`+name+`:[1-9]\d*: `, err.Error())
			return
		}
		again, err := conf.Load(sources)
		require.NoError(t, err)
		require.Equal(t, tree.Classes(nil), again.Classes(nil))
		require.Equal(t, tree.Unknown(nil, []string{"a.b"}), again.Unknown(nil, []string{"a.b"}))
		type item struct {
			A, B []string
			C    map[string]*item
		}
		for _, typ := range []reflect.Type{reflect.TypeFor[any](), reflect.TypeFor[map[string]string](), reflect.TypeFor[map[string]item]()} {
			spec := conf.Spec{Path: []string{}, Type: typ}
			first, _ := tree.Bind(spec)
			second, _ := again.Bind(spec)
			require.True(t, first.Equal(second))
			first.Apply(reflect.New(typ).Elem())
		}
	})
}

func FuzzTDSL(f *testing.F) {
	fuzz(f, "a.tdsl", "a (class: x.Y, active: false) { b: [1L, 2.5f, {c = null}] }", "a = -(1 + 2) * 3 / prop('p', 4) + 'x' # c")
}

func FuzzProperties(f *testing.F) {
	fuzz(f, "a.properties", "! c\na.b[0]\\ c = \\u0041\\\n ${d:1}", "x.c.y.a=1\nx.b=${x.c}")
}

func FuzzEnv(f *testing.F) { fuzz(f, "a.env", "export X_A_0=\"a\\n\n${B}\" # c\nB='x'") }

func FuzzJSON(f *testing.F) { fuzz(f, "a.json", `{"a.b": [1e3, null, {"c": true}], "d": "${a}"}`) }

func FuzzYAML(f *testing.F) {
	fuzz(f, "a.yaml", "a: &a {b: [1, ~]}\nc:\n  <<: [*a]\n  d: !!binary eA==")
}

func FuzzTOML(f *testing.F) {
	fuzz(f, "a.toml", "a.'b' = [1, {c = \"\"\"\\\"\"\"\"}]\n[[d.e]]\nf = 1979-05-27 07:32:00Z # g")
}
