package collect

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/marks"
)

// allFields is the selection of a struct that asks for every field.
var allFields = []string{"*"}

// selectedFields injects the fields that the component selects by name or
// with a star, whether they are marked or not.
func (b *builder) selectedFields() {
	t := b.c.typ
	if !b.byValue {
		t = t.(*types.Pointer).Elem()
	}
	s := t.Underlying().(*types.Struct)
	index := map[string]int{}
	var names []string
	for i := range s.NumFields() {
		if name := s.Field(i).Name(); name != "_" {
			index[name], names = i, append(names, name)
		}
	}
	if !slices.Equal(b.fields, allFields) {
		names = b.fields
	}
	for _, name := range names {
		f := s.Field(index[name])
		d := b.use(f)
		switch {
		case d == nil:
			d = &marks.Decl{Marks: []*marks.Mark{{Directive: annotations.Directive{Verb: "inject"}, Pos: f.Pos()}}}
		case leftOut(d):
			continue
		}
		b.field(f, s.Tag(index[name]), d, nil)
	}
}

// leftOut reports whether the one directive on a field is //fit:inject none.
func leftOut(d *marks.Decl) bool {
	m := d.Get("inject")
	return m != nil && len(d.Marks) == 1 && len(m.Args) == 1 && m.Args[0].Key == "" && m.Args[0].Value == "none"
}
