// Package warn finds what is valid, and yet very likely a mistake. Nothing here
// changes how a program is wired.
//
// Function bodies are never type-checked, so what concerns them is judged by
// syntax. Wherever that leaves a doubt there is no warning, since one that is
// often wrong teaches people to ignore them all.
package warn

import (
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A Package is a package's components together with its source.
type Package struct {
	// Collected is nil for a main package that no root scans.
	Collected *collect.Package
	Path      string
	Name      string
	// Own is false for a package of someone else's module, which gets no warnings.
	Own bool
	// Plain is set if only plain roots scan it. Their callers end what they get.
	Plain bool
	Files []*File
	// byName holds the functions that are no methods, once one is asked for.
	byName map[string]function
}

// components returns those of p that have no errors.
func (p *Package) components() []*collect.Component {
	var sound []*collect.Component
	if p.Collected != nil {
		for _, c := range p.Collected.Components {
			if !c.Broken && c.Object() != nil && c.Flags.IsComponent() {
				sound = append(sound, c)
			}
		}
	}
	return sound
}

// A Program is all that one scan, or one run of the vet analyzer, can see.
type Program struct {
	Types    *typeset.Set
	Packages []*Package
	// Graphs is empty for vet, and after an error in any graph.
	Graphs []Graph
	// OtherBuilds holds the graphs under other build tags. They only show that a
	// directive has an effect somewhere.
	OtherBuilds []Graph
}

// A Graph is one root's resolved graph.
type Graph struct {
	Nodes []*model.Node
	// Types knows the types of Nodes. Each build has its own.
	Types *typeset.Set
	// Open is set for a module, whose graph other components may join.
	Open bool
	// Lookups holds the answers to the lookups in function bodies.
	Lookups []model.Link
}

type checker struct {
	Program
	list   *report.List
	byPath map[string]*Package
	// declared leads from a node's component to its declaration. It lacks the
	// derived components.
	declared map[*model.Component]*collect.Component
}

// Check adds the program's warnings to list.
func Check(prog Program, list *report.List) {
	c := &checker{Program: prog, list: list, byPath: map[string]*Package{}, declared: map[*model.Component]*collect.Component{}}
	for _, p := range prog.Packages {
		c.byPath[p.Path] = p
		for _, comp := range p.components() {
			c.declared[comp.Component] = comp
		}
	}
	factories := c.singletonFactories()
	for _, p := range prog.Packages {
		if !p.Own || p.Collected == nil {
			continue
		}
		c.structTags(p)
		c.literalValues(p)
		for _, comp := range p.components() {
			c.builtEmpty(p, comp)
			c.neverSet(p, comp)
			c.earlyReads(p, comp)
			c.detachedRuns(p, comp)
			if !p.Plain {
				c.neverClosed(comp)
				c.neverRun(p, comp)
				c.nearRoles(comp)
				c.stalePicks(p, comp)
			}
		}
		for _, comp := range p.Collected.Components { // decorators and invoked functions too
			c.secondInstances(comp, factories)
		}
	}
	for _, g := range prog.Graphs {
		c.doubtfulWinners(g)
		c.idleWrappers(g)
	}
	c.idleDirectives()
}

// home returns the package that declares comp, or nil if comp is derived.
func (c *checker) home(comp *model.Component) *Package {
	if declared := c.declared[comp]; declared != nil {
		return c.byPath[declared.Object().Pkg().Path()]
	}
	return nil
}

// own reports whether comp is declared in one of the user's packages.
func (c *checker) own(comp *model.Component) bool {
	p := c.home(comp)
	return p != nil && p.Own
}
