package load

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
)

// oddLayout has a file in every package that any build takes, so that the go
// command's wildcards omit none.
const oddLayout = goMod + `-- m.go --
package m
-- internal/vendor/v.go --
package vendor
-- internal/vendor/below/b.go --
package below
-- internal/vendors/v.go --
package vendors
-- a/testdata/t.go --
package t
-- a/testdata/deep/t.go --
package deep
-- a/_old/o.go --
package o
-- a/.hidden/h.go --
package h
-- a/empty/deeper/d.go --
package deeper
-- a/dir.go/d.go --
package d
-- a/tests/only_test.go --
package tests
-- a/nested/go.mod --
module example.com/m/a/nested
-- a/nested/n.go --
package n
-- files/plain.go --
package files
-- files/_skipped.go --
package files
-- files/linux.go --
package files
-- files/x_unix.go --
package files
-- files/x_linux.go --
package files
-- files/x_windows_amd64.go --
package files
-- files/x_arm64.pb.go --
package files
-- files/x_amd64_linux.go --
package files
-- files/unix.go --
//go:build unix

package files
-- files/boring.go --
//go:build boringcrypto

package files
-- files/notboring.go --
//go:build !boringcrypto

package files
-- files/level.go --
//go:build amd64.v2 || go1.999 || (gccgo && !gc)

package files
-- files/legacy.go --
// +build pro,!windows darwin

package files
-- files/legacydoc.go --
// +build pro
package files
-- files/block.go --
/*
//go:build pro
*/

package files
-- files/late.go --
package files

//go:build pro
-- files/cgo.go --
package files

import "C"
-- files/doc.go --
package documentation
`

// goList returns a line for each package that the go command lists.
func goList(t *testing.T, dir string, env []string, args ...string) []string {
	t.Helper()
	out, err := runGo(t.Context(), dir, env, append([]string{"list", "-e", "-find"}, args...)...)
	require.NoError(t, err)
	return slices.Sorted(slices.Values(strings.Fields(out)))
}

func TestAgreesWithGoList(t *testing.T) {
	t.Parallel()
	dir := project(t, oddLayout)
	if os.Symlink(filepath.Join(dir, "files"), filepath.Join(dir, "linked")) == nil {
		require.NoError(t, os.Symlink("plain.go", filepath.Join(dir, "files", "link.go")))
	}
	l := New(Config{Dir: dir})
	for _, pattern := range []string{
		"./...", "./a/...", "./a/empty/...", "./internal/...", "./internal/vendor", "./internal/vend...", "./.../deeper",
		"./a/testdata", "./a/testdata/deep/...", "./a/_old", "example.com/m/...", "example.com/m/internal/v...", "container/...",
	} {
		assert.Equal(t, strings.Join(goList(t, dir, nil, pattern), " "), strings.Join(importPaths(list(t, l, dir, pattern)), " "), pattern)
	}

	t.Run("survey", func(t *testing.T) {
		surveyed, err := l.disk.survey(l.world.own[0], dir)
		require.NoError(t, err)
		var got []string
		for _, at := range surveyed {
			got = append(got, at.Path)
		}
		assert.ElementsMatch(t, goList(t, dir, nil, "./..."), got)
	})

	// The builds that the user did not ask for are judged without the go command.
	for _, env := range [][]string{
		{"GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=1", "GOEXPERIMENT=boringcrypto", "GOAMD64=v3"},
		{"GOOS=android", "GOARCH=arm64", "CGO_ENABLED=0", "GOFLAGS=-tags=pro,boringcrypto"},
		{"GOOS=windows", "GOARCH=amd64", "GOFLAGS=-tags=pro"},
		{"GOOS=ios", "GOARCH=arm64", "CGO_ENABLED=1"},
	} {
		t.Run(env[0], func(t *testing.T) {
			want := goList(t, dir, env, "-f", `{{join .GoFiles " "}} {{join .CgoFiles " "}}`, "./files")
			l := New(Config{Dir: dir, Env: env})
			p := list(t, l, dir, "./files")[0]
			assert.Equal(t, want, baseNames(p.Files))
			byHand := slices.DeleteFunc(p.AllFiles(), func(f *File) bool { return !l.build.satisfies(f.Constraint) })
			assert.ElementsMatch(t, want, baseNames(byHand))
		})
	}
}

func importPaths(pkgs []*Package) (paths []string) {
	for _, p := range pkgs {
		paths = append(paths, p.Path)
	}
	return paths
}

func TestKnowsTheSystemsOfTheGoCommand(t *testing.T) {
	t.Parallel()
	out, err := runGo(t.Context(), t.TempDir(), nil, "tool", "dist", "list")
	require.NoError(t, err)
	for target := range strings.FieldsSeq(out) {
		goos, goarch, _ := strings.Cut(target, "/")
		assert.Equal(t, []string{goos, goarch}, suffixTags("x_"+goos+"_"+goarch+".go"))
	}
}

func TestFoldersThatTheGoCommandCannotPlace(t *testing.T) {
	t.Parallel()
	dir := project(t, goMod+"-- a copy/a.go --\npackage a\n-- locked/l.go --\npackage l\n-- x@y/x.go --\npackage x\n-- z/z.go --\npackage z\n")
	want := "m/a copy m/locked m/x@y m/z"
	require.NoError(t, os.Chmod(filepath.Join(dir, "locked"), 0))
	t.Cleanup(func() { assert.NoError(t, os.Chmod(filepath.Join(dir, "locked"), 0o777)) })
	if _, err := os.ReadDir(filepath.Join(dir, "locked")); err != nil { // root reads it all the same
		want = "m/a copy m/x@y m/z"
	}
	assert.Equal(t, want, paths(list(t, New(Config{Dir: dir}), dir, "./...")))
}

func TestGoFlags(t *testing.T) {
	t.Parallel()
	t.Run("overlay", func(t *testing.T) {
		dir := project(t, goMod+`-- a/changed.go --
package a
-- a/deleted.go --
package a
-- gone/gone.go --
package gone
-- a/text --
package a //fit:module
-- a/my overlay.json --
{"Replace": {"changed.go": "text", "deleted.go": "", "../gone/gone.go": "", "new/new_plan9.go": "text"}}
`)
		l := New(Config{Dir: filepath.Join(dir, "a"), Env: []string{"GOFLAGS='-overlay=my overlay.json'"}}.In(dir))
		pkgs := list(t, l, dir, "./...")
		require.Equal(t, "m/a m/a/new", paths(pkgs))
		require.Equal(t, []string{"changed.go"}, baseNames(pkgs[0].AllFiles()))
		assert.True(t, pkgs[0].Files[0].Marked)

		write(t, filepath.Join(dir, "a", "text"), "package a\n")
		assert.False(t, NewDisk(nil).Unchanged(t.Context(), l.disk.Inputs()))

		_, err := New(Config{Dir: dir, Env: []string{"GOFLAGS=-overlay=none.json"}}).List(dir, "./...")
		assert.ErrorContains(t, err, "none.json")
	})
	t.Run("modfile", func(t *testing.T) {
		dir := filepath.Join(project(t, twoModules+`-- app/other.mod --
module example.com/renamed

go 1.24

require example.com/lib/v2 v2.0.0

replace example.com/lib/v2 => ../fork
-- fork/go.mod --
module example.com/lib/v2
-- fork/x/forked.go --
package x
`), "app")
		pkgs := list(t, New(Config{Dir: dir, Env: []string{"GOFLAGS=-modfile=other.mod"}}), dir, "./...", "example.com/lib/v2/x")
		require.Equal(t, "lib/v2/x renamed", paths(pkgs))
		assert.Equal(t, []string{"forked.go"}, baseNames(pkgs[0].Files))
	})
}

// Before its first run a project imports a registry that does not exist, so its
// go.mod cannot have been tidied.
func TestUntidyModule(t *testing.T) {
	t.Parallel()
	const code = `-- app/main.go --
package main

import (
	_ "example.com/app/fitgen"
	_ "example.com/lib"
	_ "example.com/deep"
)
-- lib/go.mod --
module example.com/lib

go 1.24

require example.com/deep v1.0.0
-- lib/lib.go --
package lib

import _ "example.com/deep"
-- deep/go.mod --
module example.com/deep
-- deep/deep.go --
package deep
-- app/go.mod --
module example.com/app

go 1.24

`
	const replaced = "replace example.com/lib => ../lib\nreplace example.com/deep => ../deep\n"
	for name, rest := range map[string]string{
		"not required":      replaced,
		"indirect missing":  replaced + "require example.com/lib v0.0.0\n",
		"version too low":   replaced + "require example.com/lib v0.0.0\nrequire example.com/deep v0.1.0\n",
		"no sum and no zip": "require example.com/lib v1.0.0\n",
	} {
		for _, flags := range []string{"", "-mod=mod"} {
			t.Run(name+flags, func(t *testing.T) {
				dir := filepath.Join(project(t, code+rest), "app")
				before, err := os.ReadFile(filepath.Join(dir, "go.mod"))
				require.NoError(t, err)
				assert.Equal(t, "app", paths(list(t, New(Config{Dir: dir, Env: []string{"GOFLAGS=" + flags, "GOPROXY=off"}}), dir, "./...")))
				after, err := os.ReadFile(filepath.Join(dir, "go.mod"))
				require.NoError(t, err)
				assert.Equal(t, string(before), string(after))
			})
		}
	}
}

func TestAnswersLastUntilTheLayoutChanges(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(project(t, twoModules), "app")
	var answers map[string]string
	for _, step := range []struct {
		path, content, want string
		asks                bool
	}{
		{"notes.txt", "", "app lib/v2/x lib/v2/y", true},
		{"main.go", "package main\n\nimport _ \"net/url\"\n\ntype T int\n", "app lib/v2/x lib/v2/y", false},
		{"fitgen/fit_gen.go", Header + "\npackage fitgen\n", "app lib/v2/x lib/v2/y", false},
		{"fitgen/mine.go", "package fitgen\n", "app app/fitgen lib/v2/x lib/v2/y", true},
		{"fitgen/go.mod", "module other\n", "app lib/v2/x lib/v2/y", true},
		{"../lib/z/z.go", "package z\n", "app lib/v2/x lib/v2/y lib/v2/z", true},
		{"../lib/z/z.go", "package z // edited\n", "app lib/v2/x lib/v2/y lib/v2/z", false},
		{"main.go", "//go:build pro\n\npackage main\n", "app lib/v2/x lib/v2/y lib/v2/z", true},
	} {
		write(t, filepath.Join(dir, step.path), step.content)
		l := New(Config{Dir: dir})
		l.disk.Remember(answers)
		assert.Equal(t, step.want, paths(list(t, l, dir, "./...", "example.com/lib/v2/...")), step.path)
		assert.Equal(t, step.asks, slices.ContainsFunc(l.disk.Phases(), func(p Phase) bool { return p.Name == "go list" }), step.path)
		answers = l.disk.Answers()
	}
}

func TestDriver(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the driver is a shell script")
	}
	dir := project(t, goMod+"-- a/in.go --\npackage a\n-- a/out.go --\npackage a\n-- b/b_plan9.go --\npackage b\n-- _build/made.go --\npackage a\n")
	undriven := New(Config{Dir: dir})
	list(t, undriven, dir, "./...")
	for want, response := range map[string]packages.DriverResponse{
		"m/a [in.go made.go]": {Roots: []string{"//a"}, Packages: []*packages.Package{{
			ID: "//a", Name: "a", PkgPath: "example.com/m/a",
			GoFiles: []string{filepath.Join(dir, "_build", "made.go"), filepath.Join(dir, "a", "in.go")},
		}}},
		"m/a m/b [in.go out.go]": {NotHandled: true},
	} {
		text, err := json.Marshal(response)
		require.NoError(t, err)
		driver := filepath.Join(t.TempDir(), "driver")
		require.NoError(t, os.WriteFile(driver, fmt.Appendf(nil, "#!/bin/sh\ncat >/dev/null\necho '%s'\n", text), 0o777))

		l := New(Config{Dir: dir, Env: []string{"GOPACKAGESDRIVER=" + driver}})
		l.disk.Remember(undriven.disk.Answers())
		pkgs := list(t, l, dir, "./...")
		assert.Equal(t, want, fmt.Sprint(paths(pkgs), " ", baseNames(pkgs[0].Files)))
		assert.True(t, pkgs[0].Module.Own)
		assert.False(t, NewDisk(nil).Unchanged(t.Context(), l.disk.Inputs()), "a driver is asked on every run")
	}
}

func TestAReplacementByAFolderThatIsNoModuleIsIgnored(t *testing.T) {
	dir := project(t, "-- go.mod --\nmodule example.com/m\ngo 1.24\nreplace example.com/other => ./sub\n-- sub/api/a.go --\npackage api\n")
	assert.Equal(t, []string{"example.com/m/sub/api"}, importPaths(list(t, New(Config{Dir: dir}), dir, "./sub/api")))
}
