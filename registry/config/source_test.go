package config_test

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
)

func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return dir
}

func TestMapTakesGoValues(t *testing.T) {
	type pool struct{ MaxSize int }
	type settings struct {
		Wait  time.Duration
		Since time.Time
		Link  url.URL
		Month time.Month
		Big   int
		Pools []*pool
		DB    struct{ Name string }
	}
	want := settings{
		Wait: time.Second, Since: time.Date(2024, 1, 2, 3, 4, 5, 6, time.UTC), Link: url.URL{Scheme: "http", Host: "h"},
		Month: time.May, Big: 1e9, Pools: []*pool{{3}}, DB: struct{ Name string }{"n"},
	}
	var got settings
	bindAll(t, &got, config.Map(m{
		"wait": want.Wait, "since": want.Since, "link": &want.Link, "month": want.Month, "big": 1e9, "pools": want.Pools, "db.name": "n",
	}))
	assert.Equal(t, want, got)
}

func TestMapIsReadAfresh(t *testing.T) {
	settings := map[string]string{"a": "1"}
	source := config.Map(settings)
	assert.Equal(t, m{"a": "1"}, values(t, source))
	settings["a"] = "2"
	assert.Equal(t, m{"a": "2"}, values(t, source))
}

func TestErrorsOfAllSourcesAreJoined(t *testing.T) {
	loop := m{}
	loop["a"] = loop
	err := loadError(config.Map(m{"a": m{"f": func() {}}}), config.Map(loop), config.File("no/such.yaml"), config.Args([]string{"--=1"}), nil)
	assert.ErrorIs(t, err, fs.ErrNotExist)
	for _, want := range []string{"config.Map: a.f: a func() is no setting", "deeper than the limit", "no/such.yaml: cannot read", "the key is missing", "source 5 is nil"} {
		assert.ErrorContains(t, err, want)
	}
}

func TestArgs(t *testing.T) {
	assert.Equal(t, m{"a": "x=y", "flag": "true", "v": "true", "empty": "", "n": "-5", "out": "-"},
		values(t, config.Args([]string{"serve", "--a=1", "--flag", "-v", "--a=x=y", "--empty=", "-n", "-5", "--out", "-", "--", "--b=1"})))
}

func TestStandardLayers(t *testing.T) {
	dir := folder(t, map[string]string{
		"Application.YAML":            "profile: none\nstd: {a: base, b: base, c: base, d: base, e: base, f: base}",
		"application-prod.properties": "std.b=prod\nstd.c=prod",
		"application-eu.tdsl":         "std { c = prop('zone'), d = 'eu' }",
		"one.json":                    `{"std": {"d": "one", "e": "one"}, "profile": "prod,eu"}`,
		"two.env":                     "STD_D=two",
	})
	t.Setenv("STD_E", "env")
	t.Setenv("STD_F", "env")
	var got struct{ Std map[string]string }
	bindAll(t, &got, config.Standard(dir, []string{
		"--std.f=arg", "--config", filepath.Join(dir, "one.json"), "--config=" + filepath.Join(dir, "two.env"), "--zone=eu",
	}))
	assert.Equal(t, map[string]string{"a": "base", "b": "prod", "c": "eu", "d": "two", "e": "env", "f": "arg"}, got.Std)

	bindAll(t, &got, config.Standard(dir, nil), config.Map(m{"profile": "prod"}))
	assert.Equal(t, "prod", got.Std["c"])
}

func TestStandardFaults(t *testing.T) {
	dir := folder(t, map[string]string{"application.yaml": "profile: a", "application-a.yaml": "profile: b"})
	assert.ErrorContains(t, loadError(config.Standard(dir, nil)), "application-a.yaml:1: a profile's file or document cannot change the profile")
	assert.ErrorIs(t, loadError(config.Standard(t.TempDir(), []string{"--config=gone.yaml"})), fs.ErrNotExist)
	assert.ErrorContains(t, loadError(config.Standard(t.TempDir(), []string{"--config", "--a=1"})), "the path is missing")
}

// A spy is an empty source that keeps the loader, as a watcher does.
type spy struct{ *conf.Loader }

func (s *spy) Layers(l *conf.Loader) ([]conf.Layer, error) {
	s.Loader = l
	return nil, nil
}

func TestFilesAndVanished(t *testing.T) {
	dir := folder(t, map[string]string{"application.yaml": "a: 1", "application-p.yaml": "a: 2"})
	base := filepath.Join(dir, "application.yaml")
	var last spy
	load := func(args ...string) *conf.Tree {
		tree, err := conf.Load([]config.Source{config.Standard(dir, args), &last})
		require.NoError(t, err)
		return tree
	}
	before := load("--profile=p")
	assert.Contains(t, last.Files(), conf.StateOf(base))
	assert.Contains(t, last.Files(), conf.FileState{Path: filepath.Join(dir, "application-p.json"), Hash: conf.Absent})
	assert.Empty(t, load().Vanished(before))

	require.NoError(t, os.WriteFile(base, []byte("a: ["), 0o600))
	assert.NotContains(t, last.Files(), conf.StateOf(base))
	assert.Error(t, loadError(config.Standard(dir, nil), &last))
	assert.Contains(t, last.Files(), conf.StateOf(base))

	require.NoError(t, os.Remove(base))
	assert.Equal(t, []string{base}, load().Vanished(before))
}

func TestDir(t *testing.T) {
	dir := folder(t, map[string]string{"db.user": "ann\r\n", "DB_PASS_WORD": "${x}\n\n", ".hidden": "x"})
	require.NoError(t, os.Mkdir(filepath.Join(dir, "db"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "db", "host"), []byte("h"), 0o600))
	type db struct{ User, Password, Host string }
	var got struct{ DB db }
	b := bindAll(t, &got, config.Dir(dir))
	assert.Equal(t, db{"ann", "${x}\n", "h"}, got.DB)
	assert.Equal(t, conf.Entry{Key: "db.user", Value: conf.Mask, Origin: filepath.Join(dir, "db.user"), Secret: true}, b.Entries()[0])
	assert.Empty(t, b.Warnings())
	assert.ErrorIs(t, loadError(config.Dir(filepath.Join(dir, "gone"))), fs.ErrNotExist)
}
