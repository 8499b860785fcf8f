package templates

import (
	"go/format"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fitscan/fit/scan/model"
)

var identifier = rapid.StringMatching(`[A-ZÉ][a-z]{0,3}([a-z]{25,45})?`)

func drawType(t *rapid.T) model.Type {
	name := func() model.Code {
		path := rapid.SampledFrom([]string{"example.com/p", "example.com/a/q", "example.com/b/q", "net/http"}).Draw(t, "path")
		return model.Qualified(path, "q", identifier.Draw(t, "type"))
	}
	a, b := name(), name()
	return model.Type{Code: rapid.SampledFrom([]model.Code{
		a, "*" + a, "[]*" + a, "[3]" + a, "map[string]" + a, a + "[" + b + ", int]", "func(" + a + ", ..." + b + ") (int, error)", "func()",
	}).Draw(t, "shape")}
}

func drawComponent(t *rapid.T) *model.Component {
	c := &model.Component{
		Name: rapid.String().Draw(t, "name"), Package: "example.com/p", Type: drawType(t), Origin: "p/p.go",
		Kind:  rapid.SampledFrom([]model.Kind{model.Constructed, model.Zero, model.Variable, model.External}).Draw(t, "kind"),
		Flags: model.Flags(rapid.Uint32Range(0, 255).Draw(t, "flags")), Value: model.Code(identifier.Draw(t, "value")),
		Annotations: rapid.SliceOfN(rapid.String(), 0, 2).Draw(t, "annotations"),
	}
	need := func() int {
		c.Needs = append(c.Needs, model.Need{
			Label: "dep", Type: drawType(t), Name: rapid.SampledFrom([]string{"", "n"}).Draw(t, "by"),
			Optional: rapid.Bool().Draw(t, "optional"), Field: rapid.Bool().Draw(t, "field"),
		})
		return len(c.Needs) - 1
	}
	function := func(needs int, results ...model.Result) *model.Func {
		f := &model.Func{Name: model.Code(identifier.Draw(t, "func")), Signature: "func() " + drawType(t).Code, Results: results}
		for range rapid.IntRange(0, needs).Draw(t, "needs") {
			f.Params = append(f.Params, model.Param{Source: model.FromNeed, Index: need()})
		}
		return f
	}
	if c.Kind == model.Constructed {
		c.Func = function(3, model.Value, model.Err)
	}
	for range rapid.IntRange(0, 2).Draw(t, "members") {
		c.Members = append(c.Members, model.Member{Name: identifier.Draw(t, "member"), Need: need()})
		if rapid.Bool().Draw(t, "setter") {
			c.Members[len(c.Members)-1].Setter = function(2)
		}
	}
	for range rapid.IntRange(0, 2).Draw(t, "hooks") {
		c.Initialize, c.Destroy = append(c.Initialize, function(0)), append(c.Destroy, function(0, model.Err))
	}
	return c
}

func TestAnyTableIsGoThatGofmtLeavesAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := &model.File{Package: "p", PackagePath: "example.com/p", Table: &model.Table{
			Name: "FitComponents", Path: "example.com/p", Components: rapid.SliceOfN(rapid.Custom(drawComponent), 0, 3).Draw(t, "components"),
		}}
		if f.Table.Extends = rapid.Bool().Draw(t, "extends"); f.Table.Extends {
			f.Constraint = "linux && !cgo"
		}
		got, err := render(f)
		require.NoError(t, err)
		want, err := format.Source(got)
		require.NoError(t, err)
		require.Equal(t, string(want), string(got))
	})
}

func TestRenderNamesTheFileThatIsNotGo(t *testing.T) {
	files, err := Render(&model.Model{Files: []*model.File{
		{Path: "/a/fit_gen.go", Package: "a"},
		{Path: "/b/fit_gen.x.go", Package: "b", Extension: &model.Extension{Source: "func {"}},
	}})
	assert.ErrorContains(t, err, "generating /b/fit_gen.x.go: ")
	assert.Empty(t, files)
}
