package load

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const shop = goMod + `-- a.go --
package m

import (
	"io"
	"sync"

	. "example.com/m/dot"
	"example.com/m/fitgen"
	"example.com/m/go-odd"
	renamed "example.com/m/lib"
)

type Store struct {
	*renamed.Base[Key]
	sync.Locker
	far  renamed.Far
	set  renamed.Set[Key]
	size [strange.Size]Dotted
}

type Key struct{}
type key = Key
type Reader = io.ReadCloser

func (key) String() string { return "" }
func (s *Store) Open(r Reader) {}
func NewStore(m map[string][]*renamed.Dep) (*Store, error) { return nil, nil }

var Default = renamed.Make().Next()

var app = fitgen.New
-- dot/dot.go --
package dot

type Dotted int
-- go-odd/odd.go --
package strange

const (
	_ = iota * 2
	Size
)
-- lib/lib.go --
package lib

type Base[T any] struct{ v T }
type Set[T interface{ String() string }] map[string]T
type Far struct{ Near }
type Near struct{}
type Dep struct{}

func (*Base[T]) Get() (v T) { return }
func (Far) Next() Near       { return Near{} }
func Make() Far              { return Far{} }
func NewDep(Near) *Dep       { return nil }
`

func check(t *testing.T, cfg Config, depth Depth, names ...string) (*Program, *Package) {
	t.Helper()
	l := New(cfg)
	p := list(t, l, cfg.Dir, ".")[0]
	var roots []Root
	for _, name := range names {
		roots = append(roots, Root{Package: p, Name: name, Depth: depth})
	}
	prog, err := l.Check(roots)
	require.NoError(t, err)
	return prog, p
}

// describe prints all that Deep promises of an object.
func describe(obj types.Object) string {
	return fmt.Sprint(obj, obj.Type().Underlying(), types.NewMethodSet(obj.Type()), types.NewMethodSet(types.NewPointer(obj.Type())))
}

func TestDeepEqualsFull(t *testing.T) {
	t.Parallel()
	dir := project(t, shop)
	full, fullPkg := check(t, Config{Dir: dir, Full: true}, Deep, "Store")
	for _, name := range []string{"Store", "Key", "Reader", "NewStore", "Default"} {
		lazy, p := check(t, Config{Dir: dir}, Deep, name)
		assert.Empty(t, lazy.Errors, name)
		assert.Equal(t, describe(full.Types(fullPkg).Scope().Lookup(name)), describe(lazy.Types(p).Scope().Lookup(name)))
	}
}

// Each exported declaration of some large packages is a root of its own, so
// that none is helped by what another reaches.
func TestDeepEqualsFullOnStd(t *testing.T) {
	t.Parallel()
	dir := project(t, goMod)
	lazy, reference := New(Config{Dir: dir}), New(Config{Dir: dir, Full: true})
	var roots []Root
	for _, p := range list(t, reference, dir, "database/sql", "log/slog", "go/token") {
		roots = append(roots, Root{Package: p})
	}
	full, err := reference.Check(roots)
	require.NoError(t, err)
	require.Empty(t, full.Errors)
	for _, root := range roots {
		p := list(t, lazy, dir, root.Package.Path)[0]
		scope := full.Types(root.Package).Scope()
		for _, name := range scope.Names() {
			if !ast.IsExported(name) {
				continue
			}
			prog, err := lazy.Check([]Root{{Package: p, Name: name, Depth: Deep}})
			require.NoError(t, err)
			require.Empty(t, prog.Errors, name)
			require.Equal(t, describe(scope.Lookup(name)), describe(prog.Types(p).Scope().Lookup(name)))
		}
	}
}

func TestDepths(t *testing.T) {
	t.Parallel()
	dir := project(t, shop)
	depthOf := func(prog *Program, name string) Depth {
		lib, err := prog.l.Import("example.com/m/lib")
		require.NoError(t, err)
		if obj := prog.Types(lib).Scope().Lookup(name); obj != nil {
			return prog.Depth(obj)
		}
		return -1
	}
	deep, _ := check(t, Config{Dir: dir}, Deep, "NewStore")
	assert.Equal(t, Deep, depthOf(deep, "Dep"))
	assert.Equal(t, Shallow, depthOf(deep, "Far"))
	assert.Equal(t, Depth(-1), depthOf(deep, "Near"))

	auto, _ := check(t, Config{Dir: dir, Constructors: true}, Deep, "NewStore")
	assert.Equal(t, Deep, depthOf(auto, "Near"))
	full, _ := check(t, Config{Dir: dir}, Full, "Store")
	assert.Equal(t, Full, depthOf(full, "Near"))
}

func TestExpressionsAndVirtualFiles(t *testing.T) {
	t.Parallel()
	dir := project(t, shop)
	l := New(Config{Dir: dir, Overlay: map[string][]byte{filepath.Join(dir, "new", "n.go"): []byte("package n\ntype N int")}})
	p := list(t, l, dir, ".")[0]
	expr, err := parser.ParseExpr("[]renamed.Set[Key]")
	require.NoError(t, err)
	gen := l.AddPackage("example.com/m/fitgen", "fitgen", filepath.Join(dir, "fitgen"), p.Module)
	l.AddFile(gen, "x.go", []byte("package fitgen\nimport \"example.com/m/new\"\nfunc New() n.N { return 0 }"))

	prog, err := l.Check([]Root{{Package: p, File: p.Files[0], Expr: expr, Depth: Deep}, {Package: p, Name: "app", Depth: Deep}})
	require.NoError(t, err)
	assert.Empty(t, prog.Errors)
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	require.NoError(t, types.CheckExpr(prog.Fset, prog.Types(p), p.Files[0].Syntax().Package, expr, info))
	assert.Equal(t, "[]example.com/m/lib.Set[example.com/m.Key]", info.TypeOf(expr).String())
	assert.Equal(t, "func() example.com/m/new.N", prog.Types(p).Scope().Lookup("app").Type().String())
}

func TestWhy(t *testing.T) {
	t.Parallel()
	dir := project(t, goMod+`-- a.go --
package m

import (
	"example.com/m/broken"
	"example.com/m/cycle"
	"example.com/m/gone"
)

type Alias = Missing
type Loop int

func Typo(Alias)        {}
func Gone(gone.T)       {}
func Hidden(broken.T)   {}
func Cycle(cycle.T)     {}
func Fine(int)          {}
-- broken/b.go --
package broken

typ T int
-- cycle/c.go --
package cycle

import "example.com/m"

type T = m.Loop
`)
	for name, want := range map[string]string{
		"Typo":   "a.go:9:14: undefined: Missing",
		"Gone":   "a.go:6:2: could not import example.com/m/gone (package example.com/m/gone does not exist in its module)",
		"Hidden": "broken/b.go:3:1: expected declaration, found typ",
		"Cycle":  "cycle/c.go:3:8: could not import example.com/m (import cycle)",
		"Fine":   "",
	} {
		prog, p := check(t, Config{Dir: dir}, Deep, name, "Typo")
		got := ""
		if errs := prog.Why(prog.Types(p).Scope().Lookup(name)); len(errs) > 0 {
			got = strings.TrimPrefix(filepath.ToSlash(errs[0].Error()), filepath.ToSlash(dir)+"/")
		}
		assert.Equal(t, want, got)
	}
}
