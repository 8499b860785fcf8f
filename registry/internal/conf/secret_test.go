package conf_test

import (
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/internal/conf"
)

// shown gives all that binding s would let anyone see.
func shown(tree *conf.Tree, s conf.Spec) string {
	b, errs := tree.Bind(s)
	return strings.ToLower(fmt.Sprint(errs, b.Entries(), b.Warnings()))
}

func TestASecretIsNeverShown(t *testing.T) {
	specs := []conf.Spec{
		spec[string]("s"), spec[int]("s"), spec[time.Duration]("s"), spec[url.URL]("s"), spec[slog.Level]("s"),
		spec[[]int]("s"), spec[map[string]string]("s"), spec[map[int]int]("s"), spec[any]("s"), spec[string]("${s}"),
	}
	for _, value := range []string{"hunter2", "'%hunter2'", "x${hunter2}", "${hunter2}", "x${hunter2", "[hunter2]", "{hunter2: hunter2}", "hunter2=1", "${other}"} {
		tree := load(t, yaml("other: hunter2\ns: "+value))
		for _, s := range specs {
			s.Secret = true
			assert.NotContains(t, shown(tree, s), "hunter2", "%s as %s", value, s.Type)
			assert.Contains(t, shown(tree, s), "a.yaml:")
		}
	}
	s := spec[string]("${s:hunter2}")
	s.Secret = true
	assert.NotContains(t, shown(nil, s), "hunter2")
}

func TestSecretsSpread(t *testing.T) {
	type db struct{ User, Password, DSN string }
	tree := load(t, yaml("raw: hunter2\ndbs: [{user: ann, password: '${raw}', dsn: 'x:${dbs[0].password}'}]\np: {url: 'u${raw}'}"))
	s := spec[[]db]("dbs")
	s.Nested = []conf.Nested{{Field: "Password", Secret: true}}
	assert.NotContains(t, shown(tree, s), "hunter2")
	assert.Contains(t, shown(tree, s), "ann")

	others := []conf.Spec{spec[int]("${dbs.0.password}"), spec[string]("a${dbs.0.dsn}"), spec[any]("dbs"), spec[string]("raw"), spec[int]("${${raw}}")}
	guarded := tree.WithSecrets([]conf.Spec{s})
	for _, other := range others {
		assert.Contains(t, shown(tree, other), "hunter2")
		assert.NotContains(t, shown(guarded, other), "hunter2")
	}
	assert.NotContains(t, shown(guarded.Under([]string{"p"}, nil), spec[string]("url")), "hunter2")
	assert.Equal(t, "x:hunter2", get[string](t, guarded, "${dbs.0.dsn}"))
}
