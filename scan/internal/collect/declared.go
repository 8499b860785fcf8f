package collect

import (
	"go/types"

	"github.com/fitscan/fit/scan/internal/marks"
)

// Object returns the type, function or variable whose directive declares c.
func (c *Component) Object() types.Object { return c.subject.obj }

// Constructor returns the function or method that builds c, or nil.
func (c *Component) Constructor() *types.Func { return c.subject.ctor }

// Decls returns the marked declarations of p.
func (p *Package) Decls() []*marks.Decl { return p.decls }

// SelectsFields reports whether c is a struct that is filled in place of calling a constructor.
func (c *Component) SelectsFields() bool { return c.subject.fields != nil }
