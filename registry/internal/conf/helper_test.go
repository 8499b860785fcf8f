package conf_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

func file(name, text string) conf.Source {
	return config.FS(fstest.MapFS{name: {Data: []byte(text)}}, name)
}

func yaml(text string) conf.Source { return file("a.yaml", text) }

func args(line string) conf.Source { return config.Args(strings.Fields(line)) }

// env sets NAME=value pairs for the test, and reads the environment.
func env(t *testing.T, prefix, pairs string) conf.Source {
	for pair := range strings.FieldsSeq(pairs) {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	return config.Env(prefix)
}

func load(t testing.TB, sources ...conf.Source) *conf.Tree {
	t.Helper()
	tree, err := conf.Load(sources)
	require.NoError(t, err)
	return tree
}

// spec takes a template, or a path with / between its keys.
func spec[T any](what string) conf.Spec {
	s := conf.Spec{Component: "app.App", Type: reflect.TypeFor[T](), Template: what}
	if !strings.Contains(what, "${") {
		s.Path, s.Template = strings.Split(what, "/"), ""
	}
	return s
}

func bind(t testing.TB, tree *conf.Tree, s conf.Spec) *conf.Bound {
	t.Helper()
	b, errs := tree.Bind(s)
	require.NoError(t, errors.Join(errs...))
	return b
}

func get[T any](t testing.TB, tree *conf.Tree, what string) T {
	t.Helper()
	var v T
	bind(t, tree, spec[T](what)).Apply(reflect.ValueOf(&v).Elem())
	return v
}

func failure(t *testing.T, tree *conf.Tree, s conf.Spec) string {
	t.Helper()
	_, errs := tree.Bind(s)
	require.NotEmpty(t, errs)
	return errors.Join(errs...).Error()
}

func text(t *testing.T, tree *conf.Tree, path ...string) string {
	t.Helper()
	value, _, ok, err := tree.Text(path...)
	require.NoError(t, err)
	if !ok {
		return "<unset>"
	}
	return value
}
