package load

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/fitscan/fit/scan/folder"
)

// A query is one call of go/packages.
type query struct {
	patterns []string
	// overlay holds files that exist for this call alone.
	overlay map[string][]byte
	// local is set if the patterns name only the user's own folders. Then
	// nothing is downloaded, and go.mod is left alone even under -mod=mod.
	local bool
}

// ask returns the packages that match a query. Unless it is local, it also notes
// where their dependencies are.
func (w *world) ask(q query) ([]place, error) {
	defer w.disk.Time("go list")()
	roots, err := w.load(q)
	if err != nil && q.local && w.ctx.Err() == nil {
		// The go command gives up if go.mod needs tidying, but `go mod tidy` fails
		// while a registry is imported and not yet generated. Which packages the
		// user's modules have does not depend on what they require.
		q.overlay = merged(q.overlay, w.bareModFiles())
		if found, again := w.load(q, "-mod=readonly"); again == nil {
			roots, err = found, nil
		}
	}
	if w.ctx.Err() != nil {
		return nil, w.ctx.Err()
	}
	if err != nil {
		text := err.Error()
		if _, stderr, ok := strings.Cut(text, ": stderr: "); ok {
			text = stderr
		}
		if w.env.driver != "" {
			text = "GOPACKAGESDRIVER: " + text
		}
		return nil, errors.New(strings.TrimRight(text, ": \r\n"))
	}
	found := map[*packages.Package]place{}
	packages.Visit(roots, nil, func(p *packages.Package) {
		at := w.placeOf(p)
		if at.err == nil {
			at = w.settle(at)
		}
		found[p] = at
	})
	places := make([]place, len(roots))
	for i, p := range roots {
		places[i] = found[p]
	}
	return places, nil
}

func (w *world) load(q query, flags ...string) ([]*packages.Package, error) {
	cfg := packages.Config{
		Context:    w.ctx,
		Mode:       packages.NeedName | packages.NeedFiles | packages.NeedModule,
		Dir:        w.dir,
		Env:        environ(w.dir, w.extra),
		BuildFlags: slices.Concat(w.flags, flags),
		Overlay:    merged(w.disk.overlay, q.overlay),
	}
	for path, src := range cfg.Overlay {
		if src == nil { // go/packages has no way to say that a file is deleted
			cfg.Overlay[path] = []byte("//go:build ignore\n\npackage deleted\n")
		}
	}
	if file := w.env.flag("modfile"); file != "" {
		// go/packages asks for the Go version with modules off, where GOFLAGS must not have it.
		cfg.Env = append(cfg.Env, "GOFLAGS="+w.env.flagsWithout("modfile"))
		cfg.BuildFlags = append(cfg.BuildFlags, "-modfile="+file)
	}
	if !q.local || w.env.driver != "" {
		cfg.Mode |= packages.NeedImports | packages.NeedDeps // which saves most later calls
	} else {
		cfg.Env = append(cfg.Env, "GOPROXY=off", "GONOPROXY=none")
		if w.env.flag("mod") == "mod" {
			cfg.BuildFlags = append(cfg.BuildFlags, "-mod=readonly")
		}
	}
	return packages.Load(&cfg, q.patterns...)
}

func merged(a, b map[string][]byte) map[string][]byte {
	both := map[string][]byte{}
	maps.Copy(both, a)
	maps.Copy(both, b)
	return both
}

// placeOf converts an answer of go/packages.
func (w *world) placeOf(p *packages.Package) place {
	at := place{Path: p.ID, Dir: p.Dir}
	files := slices.Concat(p.GoFiles, p.IgnoredFiles)
	if at.Dir == "" && w.env.driver != "" && len(files) > 0 { // a driver's answer has neither folders nor modules
		at = place{Path: p.PkgPath, Dir: filepath.Dir(files[0]), Driven: true}
		if m := w.onlyOwn(at.Path, false); m != nil {
			at.Dir = m.dirOf(at.Path)
		}
	}
	if at.Dir == "" || len(files) == 0 && !w.disk.has(at.Dir, ".go") {
		at.err = fmt.Errorf("cannot find package %s", at.Path)
		if len(p.Errors) > 0 {
			at.err = errors.New(strings.Join(strings.Fields(p.Errors[0].Msg), " "))
		}
		return at
	}
	for i, file := range files {
		if filepath.Dir(file) == at.Dir {
			file = filepath.Base(file)
		}
		if i < len(p.GoFiles) {
			at.Built = append(at.Built, file)
		} else if strings.HasSuffix(file, ".go") {
			at.Ignored = append(at.Ignored, file)
		}
	}
	home := &Module{Path: at.Path, Dir: at.Dir}
	if m := p.Module; m != nil && under(m.Path, at.Path) { // m.Dir is empty in vendor
		home = &Module{Path: m.Path, Dir: strings.TrimSuffix(at.Dir, filepath.FromSlash(at.Path[len(m.Path):]))}
	} else if folder.Within(w.std.Dir, at.Dir) {
		home = w.std
	} else if m := w.moduleAt(at.Dir); m != nil && m.place(at.Dir).Path == at.Path {
		home = m
	} else if at.Driven && w.inStd(at.Path) {
		home = w.std // a driver may bring a Go of its own
	}
	at.ModulePath, at.ModuleDir = home.Path, home.Dir
	return at
}
