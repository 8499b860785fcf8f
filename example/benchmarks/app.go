package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

const perPackage = 20

// An app is the application that every contender wires. Component 0 needs all
// the others, directly or not, and each needs only later ones.
type app struct {
	Size     int
	Packages []*pkg
	All      []*component
	// Hooks is the number of stop hooks, which each contender must have run.
	Hooks int
}

type pkg struct {
	Name       string
	Components []*component
}

type component struct {
	ID      int
	Package *pkg
	Needs   []*component
	// Abstract is taken through an interface, and Stops has a stop hook.
	Abstract, Stops bool
}

func newApp(size int) *app {
	random := rand.New(rand.NewPCG(1, 2))
	a := &app{Size: size}
	for id := range size {
		if id%perPackage == 0 {
			a.Packages = append(a.Packages, &pkg{Name: fmt.Sprintf("p%03d", len(a.Packages))})
		}
		p := a.Packages[len(a.Packages)-1]
		c := &component{ID: id, Package: p, Abstract: id%10 == 3 || id%10 == 6 || id%10 == 9, Stops: id%20 == 7}
		a.All, p.Components = append(a.All, c), append(p.Components, c)
		if c.Stops {
			a.Hooks++
		}
	}
	for id, c := range a.All {
		c.Needs = slices.Clone(a.All[min(2*id+1, size):min(2*id+3, size)])
		for len(c.Needs) < min(3, size-id-1) {
			if other := a.All[id+1+random.IntN(size-id-1)]; !slices.Contains(c.Needs, other) {
				c.Needs = append(c.Needs, other)
			}
		}
	}
	return a
}

// Imports lists the other packages that p's components need.
func (p *pkg) Imports() []string {
	var names []string
	for _, c := range p.Components {
		for _, need := range c.Needs {
			if need.Package != p {
				names = append(names, need.Package.Name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Type spells what consumers take of c, within the package from or, if that is
// nil, outside the application.
func (c *component) Type(from *pkg) string {
	qualifier := c.Package.Name + "."
	if from == c.Package {
		qualifier = ""
	}
	if c.Abstract {
		return fmt.Sprintf("%sI%d", qualifier, c.ID)
	}
	return fmt.Sprintf("*%sC%d", qualifier, c.ID)
}

// Outside is Type from outside the application.
func (c *component) Outside() string { return c.Type(nil) }

// Constructor spells c's constructor from outside the application.
func (c *component) Constructor() string { return fmt.Sprintf("%s.NewC%d", c.Package.Name, c.ID) }
