package project

import (
	"fmt"
	"go/ast"
	"hash/crc32"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/typeset"
)

const baseFile = "fit_gen.go"

// names is the package-level names of one package.
type names struct {
	// imported holds the names that its files give their imports.
	declared, imported map[string]bool
	// table and module are those of its generated variables. In a package that
	// cannot be written to, they are empty unless it ships them.
	table, module string
}

var (
	shippedTable  = regexp.MustCompile(`(?m)^var (\S+) = \S+\.Package\{`)
	shippedModule = regexp.MustCompile(`(?m)^var (\S+) = &\S+\.Module\{`)
)

func (s *scanner) namesOf(path string) *names {
	if n := s.names[path]; n != nil {
		return n
	}
	n := &names{table: "FitComponents", module: "Module"}
	s.names[path] = n
	p, err := s.loader.Import(path)
	if err != nil { // a registry or a bridge
		return n
	}
	n.declared, n.imported = p.Names(), p.ImportNames()
	if !p.Module.Own {
		shipped, _ := s.disk.ReadFile(filepath.Join(p.Dir, baseFile)) // without it, both names stay empty
		first := func(re *regexp.Regexp) string { return string(append(re.FindSubmatch(shipped), nil, nil)[1]) }
		n.table, n.module = first(shippedTable), first(shippedModule)
		return n
	}
	if s.dotImportsMarks(p) { // whose generated names then are in this package's scope too
		suffix := collect.Title(p.Name) + checksum(path)
		n.table, n.module = n.table+suffix, n.module+suffix
	}
	n.table = n.free(n.table)
	if n.taken(n.module) {
		n.module = n.free("Fit" + n.module)
	}
	return n
}

// free returns name, with a number if it is taken.
func (n *names) free(name string) string {
	candidate := name
	for i := 2; n.taken(candidate); i++ {
		candidate = name + strconv.Itoa(i)
	}
	return candidate
}

// taken reports whether the package cannot declare name.
func (n *names) taken(name string) bool { return n.declared[name] || n.imported[name] }

// dotImportsMarks reports whether p dot-imports a package with directives.
func (s *scanner) dotImportsMarks(p *load.Package) bool {
	for _, f := range p.AllFiles() {
		if f.PackageName == p.Name && slices.ContainsFunc(f.Syntax().Imports, func(spec *ast.ImportSpec) bool {
			if spec.Name == nil || spec.Name.Name != "." {
				return false
			}
			path, _ := strconv.Unquote(spec.Path.Value)
			dep, err := s.loader.Import(path)
			return err == nil && len(s.decls(handWritten(dep))) > 0
		}) {
			return true
		}
	}
	return false
}

// Site implements collect.Env.
func (s *scanner) Site(path string) typeset.Site {
	return typeset.Site{Path: path, Declares: func(name string) bool {
		n := s.namesOf(path)
		return n.taken(name) || name == n.table
	}}
}

func checksum(text string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text)))[:6] }

var plainConstraint = regexp.MustCompile(`^!?[a-z0-9]+( (&&|\|\|) !?[a-z0-9]+){0,3}$`)

// constraintSlug returns the part of a file's name that stands for a constraint.
// It has no underscore, which could make the name a constraint of its own.
func constraintSlug(x string) string {
	parts := words(strings.NewReplacer("!", " not ", "&&", " and ", "||", " or ").Replace(strings.ToLower(x)))
	if !plainConstraint.MatchString(x) {
		parts = append(parts[:min(len(parts), 6)], checksum(x))
	}
	return strings.Join(parts, "-")
}

// rootWords returns words that tell r from the other roots, as seen from p.
func rootWords(r *root, p *load.Package) []string {
	rel := strings.TrimPrefix(strings.TrimPrefix(r.pkg.Path, r.pkg.Module.Path), "/")
	parts := words(strings.ToLower(rel))
	switch {
	case r.pkg.Module.Path != p.Module.Path || strings.Join(parts, "/") != rel || rel == "root":
		return append(parts, checksum(r.pkg.Path))
	case rel == "":
		return []string{"root"}
	}
	return parts
}
