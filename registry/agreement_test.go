package registry_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
)

// source writes the sketch as a root package with a type for each component.
func (s sketch) source() string {
	var b strings.Builder
	fmt.Fprintf(&b, "//fit:scan .\npackage app\n\nimport %q\n\nvar _ registry.Option\n\ntype C%d struct{}\n", "github.com/fitscan/fit/registry", len(s))
	for k, node := range s {
		var fields, setters, marks, params string
		for at, n := range node.needs {
			typ, qualifier := fmt.Sprintf("*C%d", n.target), ""
			if n.wrap != "" {
				typ = "registry." + n.wrap + "[" + typ + "]"
			}
			if n.optional {
				qualifier = " optional"
			}
			switch {
			case n.field:
				fields += fmt.Sprintf("//fit:inject%s\nf%d %s\n", qualifier, at, typ)
			case n.setter:
				setters += fmt.Sprintf("\n//fit:inject%s\nfunc (*C%d) set%d(%s) {}\n", qualifier, k, at, typ)
			default:
				params += fmt.Sprintf("p%d %s,", at, typ)
				if n.optional {
					marks += fmt.Sprintf("//fit:inject p%d optional\n", at)
				}
			}
		}
		verb := map[gen.Flags]string{0: "eager", gen.Lazy: "lazy", gen.Prototype: "prototype", gen.Aggregate: "aggregate", gen.Scoped: "scoped"}[node.flags]
		fmt.Fprintf(&b, "\n//fit:component\n//fit:%s\ntype C%d struct {\n%s}\n\n%sfunc NewC%[2]d(%[5]s) *C%[2]d { return nil }\n%[6]s", verb, k, fields, marks, params, setters)
	}
	return b.String()
}

func TestTheScannerAndTheContainerAcceptTheSameGraphs(t *testing.T) {
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	sums, err := os.ReadFile("../go.sum")
	require.NoError(t, err)
	dir := t.TempDir()
	write := func(name, content string) {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	write("go.mod", fmt.Sprintf("module example.com/random\n\ngo 1.26.0\n\nrequire github.com/fitscan/fit v0.0.0\n\nreplace github.com/fitscan/fit => %q\n", checkout))
	write("go.sum", string(sums))
	sketches := make([]sketch, 200)
	for k := range sketches {
		sketches[k] = rapid.Custom(func(t *rapid.T) sketch { return drawSketch(t, 3) }).Example(k)
		write(fmt.Sprintf("g%d/app.go", k), sketches[k].source())
	}

	result, err := scan.Scan(t.Context(), scan.Config{Dir: dir, Env: []string{"GOWORK=off", "GOFLAGS=-mod=mod"}})
	require.NoError(t, err)
	refusals := map[string][]string{}
	for _, d := range result.Diagnostics {
		if d.Severity == model.Error {
			graph := filepath.Base(filepath.Dir(d.Pos.File))
			refusals[graph] = append(refusals[graph], d.Message)
		}
	}
	for k, s := range sketches {
		c, err := registry.New(s.rig().module())
		require.NoError(t, err)
		err = c.Start(background)
		refused := refusals[fmt.Sprint("g", k)]
		assert.Equal(t, len(refused) == 0, err == nil, "fitscan says %v\nthe container says %v\n%s", refused, err, s.source())
		require.NoError(t, c.Stop(background))
	}
	assert.Greater(t, len(refusals), 40)
	assert.Less(t, len(refusals), 160)
}
