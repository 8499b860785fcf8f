package project

import (
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/internal/calls"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/model"
)

// An injector's code depends on the build if it reaches components under build
// constraints. It is then planned for each combination of those constraints, and
// each distinct outcome goes to a file that only its builds compile.

// A version is the code of an injector in some builds.
type version struct {
	constraint string
	// builds holds the injector as each of those builds has it. All have the same code.
	builds []*injection
}

// mostConstraints bounds the constraints that one injector may hang on, since each
// doubles the combinations.
const mostConstraints = 8

// A versioner keeps the passes that have been run, and runs more on demand.
type versioner struct {
	*scanner
	passes []*pass
}

// versionInjectors fills in s.versions.
func (s *scanner) versionInjectors(passes []*pass) error {
	v := &versioner{s, slices.Clone(passes)}
	for _, r := range s.roots {
		for _, d := range injectorsIn(s.decls(handWritten(r.pkg))) {
			if err := v.version(r, d); err != nil {
				return err
			}
		}
	}
	return nil
}

// injection returns the injector that d declares, or nil if this build has none that works.
func (p *pass) injection(r *root, d *marks.Decl) *injection {
	for _, in := range p.injections[r] {
		if in.graph.Decl == d {
			return in
		}
	}
	return nil
}

// passFor returns a pass of a build in which x holds, or nil if there is no such build.
func (v *versioner) passFor(x string) (*pass, error) {
	build := v.loader
	if x != "" {
		if build = v.loader.Variant(parseConstraint(x)); build == nil {
			return nil, nil
		}
	}
	if i := slices.IndexFunc(v.passes, func(p *pass) bool { return p.build == build }); i >= 0 {
		return v.passes[i], nil
	}
	p, err := v.run(build)
	v.passes = append(v.passes, p)
	return p, err
}

// constraintsOf returns those of the injector's own file, and those of what it
// reaches in any build so far. A constraint and its negation count as one.
func (v *versioner) constraintsOf(r *root, d *marks.Decl) (own, varying []string) {
	for _, p := range v.passes {
		if in := p.injection(r, d); in != nil {
			own = in.graph.Request.Constraints
			for _, n := range in.graph.Reached {
				for _, x := range n.Data.Constraints {
					if !slices.Contains(own, x) {
						varying = append(varying, max(x, negate(x))) // "!" sorts first
					}
				}
			}
		}
	}
	return own, slices.Compact(slices.Sorted(slices.Values(varying)))
}

func (v *versioner) version(r *root, d *marks.Decl) error {
	own, varying := v.constraintsOf(r, d)
	if len(varying) > mostConstraints {
		v.list.Errorf(d.Get("injector").Pos, "this injector needs components under %d build constraints, and at most %d are supported", len(varying), mostConstraints).
			Hint("declare a component in a file for all builds, and let its constructor call a function that differs by build")
		return nil
	}
	// Bit i of a combination says whether varying[i] holds.
	terms := func(combination, mask int) []string {
		var terms []string
		for i, x := range varying {
			if combination>>i&1 == 0 {
				x = negate(x)
			}
			if mask>>i&1 == 1 {
				terms = append(terms, x)
			}
		}
		return terms
	}
	var versions []version
	versionOf, all := map[int]int{}, 1<<len(varying)-1 // -1 where the injector has errors
	for combination := range all + 1 {
		p, err := v.passFor(conjunction(slices.Concat(own, terms(combination, all))))
		if err != nil {
			return err
		} else if p == nil {
			continue
		}
		in, i := p.injection(r, d), -1
		if in != nil {
			if i = slices.IndexFunc(versions, func(o version) bool { return reflect.DeepEqual(o.builds[0].Function, in.Function) }); i < 0 {
				i, versions = len(versions), append(versions, version{})
			}
			versions[i].builds = append(versions[i].builds, in)
		}
		versionOf[combination] = i
	}
	if _, now := v.constraintsOf(r, d); len(now) > len(varying) { // a combination has reached more
		return v.version(r, d)
	}
	for i := range versions {
		var alternatives []string
		for combination, of := range versionOf {
			if of == i {
				alternatives = append(alternatives, conjunction(terms(combination, tellingBits(versionOf, combination, len(varying)))))
			}
		}
		needed := slices.Clone(own)
		if !slices.Contains(alternatives, "") {
			needed = append(needed, join(alternatives, " || "))
		}
		versions[i].constraint = conjunction(needed)
	}
	v.versions[r] = append(v.versions[r], versions...)
	return nil
}

// tellingBits returns as few bits of a combination as decide its version. It keeps
// those that are set if it can, for "linux" rather than "!darwin && !windows".
func tellingBits(versionOf map[int]int, combination, count int) int {
	mask := 1<<count - 1
	for _, set := range []int{0, 1} {
		for bit := range count {
			fewer, decides := mask&^(1<<bit), combination>>bit&1 == set
			for other, of := range versionOf {
				decides = decides && (other&fewer != combination&fewer || of == versionOf[combination])
			}
			if decides {
				mask = fewer
			}
		}
	}
	return mask
}

// reserveInjectorNames keeps the imports of generated files from taking them.
func (l *layout) reserveInjectorNames() {
	for r, versions := range l.versions {
		n := l.namesOf(r.pkg.Path)
		n.declared = maps.Clone(n.declared)
		for _, v := range versions {
			n.declared[v.builds[0].Function.Name] = true
		}
	}
}

// injectors writes the injectors of r, and what they need in other packages.
func (l *layout) injectors(r *root) {
	home := folderOf(r.pkg)
	for _, v := range l.versions[r] {
		file, f := l.constrainedFile(home, nil, v.constraint), v.builds[0].Function
		if file.Injectors = append(file.Injectors, f); f.Context != nil {
			f.Group = l.namesOf(home.path).free("fitGroup")
			l.file(home).Group = f.Group
		}
		for _, in := range v.builds {
			for _, a := range in.Accessors {
				l.accessor(r, a)
			}
			for _, d := range in.graph.Derived {
				if d.Extension != nil {
					host := folderOf(l.scanned[d.Host])
					file := l.fileNamed(host, d.File)
					file.Extension, file.Root = d.Extension, relative(host.dir, r.pkg.Dir)
					if x := conjunction(d.Constraints); x != "" {
						file.Constraint = x
					}
				}
			}
		}
	}
}

// constrainedFile returns the file with the given name parts for the builds in which x holds.
func (l *layout) constrainedFile(f folder, parts []string, x string) *model.File {
	if x == "" {
		return l.file(f, parts...)
	}
	x = conjunction([]string{x})
	file := l.file(f, append(slices.Clip(parts), constraintSlug(x))...)
	file.Constraint = x
	return file
}

func (l *layout) accessor(r *root, a *calls.Accessor) {
	p := r.all[a.Origin]
	host := folderOf(p)
	if a.Host != a.Origin {
		inModule, ok := strings.CutPrefix(a.Host, p.Module.Path+"/")
		if _, err := l.loader.Import(a.Host); err == nil || !ok {
			l.list.Errorf(r.pos(), "an injector needs the package %s to reach %s, but that holds other code or is outside the module", a.Host, p.Path).
				Hint("move the injector to where it can import that package")
			return
		}
		host.path, host.dir = a.Host, filepath.Join(p.Module.Dir, filepath.FromSlash(inModule))
	}
	file := l.constrainedFile(host, []string{"for-" + strings.Join(rootWords(r, p), "-")}, a.Constraint)
	file.Root = relative(host.dir, r.pkg.Dir)
	if i, found := slices.BinarySearchFunc(file.Accessors, a.Name, func(o *model.Accessor, name string) int { return strings.Compare(o.Name, name) }); !found {
		file.Accessors = slices.Insert(file.Accessors, i, a.Accessor)
	}
}
