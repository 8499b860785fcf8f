package load

import (
	"bytes"
	"fmt"
	"go/build/constraint"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// The values of GOOS and GOARCH that file names may end in, common ones first.
var (
	knownOS   = strings.Fields("linux darwin windows freebsd netbsd openbsd dragonfly solaris illumos aix android ios plan9 js wasip1 hurd nacl zos")
	unixOS    = strings.Fields("aix android darwin dragonfly freebsd hurd illumos ios linux netbsd openbsd solaris")
	knownArch = strings.Fields("amd64 arm64 386 arm riscv64 ppc64 ppc64le s390x loong64 mips mipsle mips64 mips64le wasm " +
		"amd64p32 armbe arm64be mips64p32 mips64p32le ppc riscv s390 sparc sparc64")
	impliedOS = map[string]string{"android": "linux", "ios": "darwin", "illumos": "solaris"}
)

// A build is one build configuration.
type build struct {
	goos, goarch string
	tags         map[string]bool // all others: the user's, cgo, go1.N, the compiler's
}

func (b build) has(tag string) bool {
	tag = canonical(tag)
	return b.tags[tag] || tag == b.goos || tag == b.goarch || tag == impliedOS[b.goos] ||
		tag == "unix" && slices.Contains(unixOS, b.goos)
}

// canonical resolves the one tag that the go command takes as the name of another.
func canonical(tag string) string {
	if tag == "boringcrypto" {
		return "goexperiment.boringcrypto"
	}
	return tag
}

func (b build) satisfies(x constraint.Expr) bool { return x == nil || x.Eval(b.has) }

// Variant returns a loader for a build near this one in which x holds, so that
// Excluded files can be checked: l itself if x holds already. It starts no
// process and shares Files with l, but has Packages of its own, to be had by
// Import. The result is nil if no system and no choice of tags satisfies x.
func (l *Loader) Variant(x constraint.Expr) *Loader {
	if l.start() != nil || l.build.satisfies(x) {
		return l
	}
	b, ok := l.build.nearest(x)
	if !ok {
		return nil
	}
	key := fmt.Sprint(b)
	if l.variants[key] == nil {
		v := New(l.cfg)
		v.world, v.build, v.isVariant = l.world, b, true
		l.variants[key] = v
	}
	return l.variants[key]
}

// nearest searches for a build that satisfies x, trying b's own system first.
func (b build) nearest(x constraint.Expr) (build, bool) {
	const maxFree = 10 // bounds the search
	var free []string
	arches := []string{b.goarch}
	x.Eval(func(tag string) bool { // Eval visits every tag
		switch tag = canonical(tag); {
		case slices.Contains(knownArch, tag):
			arches = append(arches, tag)
		case slices.Contains(knownOS, tag), tag == "unix", slices.Contains(free, tag):
		case len(free) < maxFree:
			free = append(free, tag)
		}
		return false
	})
	for _, goos := range append([]string{b.goos}, knownOS...) {
		for _, goarch := range append(arches, knownArch[:3]...) {
			if goos == "js" || goos == "wasip1" {
				goarch = "wasm"
			} else if goarch == "wasm" {
				continue
			}
			try := build{goos, goarch, maps.Clone(b.tags)}
			for flips := range 1 << len(free) {
				for i, tag := range free {
					try.tags[tag] = b.tags[tag] != (flips>>i&1 == 1)
				}
				if try.satisfies(x) {
					return try, true
				}
			}
		}
	}
	return build{}, false
}

// readHeader returns a file's package name and its whole build constraint.
func readHeader(path string, src []byte) (name string, x constraint.Expr) {
	var legacy, pending constraint.Expr // old-style lines count once a blank line follows
	inClause := false
	for i := 0; i < len(src) && name == ""; {
		switch c := src[i]; {
		case isComment(src, i):
			end := skipComment(src, i)
			if line := src[i:end]; !inClause && bytes.Contains(line, []byte("build")) {
				text := string(bytes.TrimSpace(line))
				if parsed, err := constraint.Parse(text); err == nil && constraint.IsGoBuild(text) {
					x = parsed
				} else if err == nil {
					pending = and(pending, parsed)
				}
			}
			i = end
		case isWord(c):
			end := skipWord(src, i)
			if inClause {
				name = string(src[i:end])
			} else if inClause = string(src[i:end]) == "package"; !inClause {
				end = len(src)
			}
			i = end
		default:
			if c == '\n' && bytes.HasPrefix(bytes.TrimLeft(src[i+1:], " \t\r"), []byte("\n")) {
				legacy = pending
			}
			i++
		}
	}
	if x == nil {
		x = legacy
	}
	for _, tag := range suffixTags(filepath.Base(path)) {
		x = andTag(x, tag)
	}
	if importsC(src) {
		x = andTag(x, "cgo")
	}
	return name, x
}

// suffixTags returns the system and architecture that a file's name ends in.
func suffixTags(name string) []string {
	name, _, _ = strings.Cut(name, ".")
	parts := strings.Split(strings.TrimSuffix(name, "_test"), "_")[1:]
	n := len(parts)
	switch {
	case n >= 2 && slices.Contains(knownOS, parts[n-2]) && slices.Contains(knownArch, parts[n-1]):
		return parts[n-2:]
	case n >= 1 && (slices.Contains(knownOS, parts[n-1]) || slices.Contains(knownArch, parts[n-1])):
		return parts[n-1:]
	}
	return nil
}

func and(x, y constraint.Expr) constraint.Expr {
	if x == nil {
		return y
	}
	return &constraint.AndExpr{X: x, Y: y}
}

// andTag is x && tag, unless x says so already.
func andTag(x constraint.Expr, tag string) constraint.Expr {
	if requires(x, tag) {
		return x
	}
	return and(x, &constraint.TagExpr{Tag: tag})
}

func requires(x constraint.Expr, tag string) bool {
	switch x := x.(type) {
	case *constraint.TagExpr:
		return x.Tag == tag
	case *constraint.AndExpr:
		return requires(x.X, tag) || requires(x.Y, tag)
	}
	return false
}
