package scan

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A typeMaker writes random type declarations, each from those before it.
type typeMaker struct {
	*rand.Rand
	// named can be embedded.
	named []string
}

func (m *typeMaker) pick(choices ...string) string { return choices[m.IntN(len(choices))] }

func (m *typeMaker) name() string {
	if m.IntN(2) == 0 {
		return m.pick("ByValue", "ByPointer", "Text", "TextByPtr", "plain", "plain", m.pick("plain", "WriteOnly", "ReadOnly"))
	}
	return m.pick(m.named...)
}

func (m *typeMaker) expression(depth int) string {
	switch n := m.IntN(10); {
	case depth == 0 || n < 3:
		return m.pick("int", "string", m.name(), m.name())
	case n < 6:
		return m.pick("*", "[]", "[1]") + m.expression(depth-1)
	case n < 8:
		return "map[" + m.pick("string", "string", "int", "Text", m.pick("int", "TextByPtr", "ByValue")) + "]" + m.expression(depth-1)
	}
	return m.structure(depth - 1)
}

func (m *typeMaker) structure(depth int) string {
	var names, fields []string
	for range 1 + m.IntN(3) {
		name := m.pick("A", "B", "C", "D", "E", "F", "G", m.pick("H", "h"))
		field := name + " " + m.expression(depth)
		if m.IntN(3) == 0 {
			name = m.name()
			field = m.pick("", "", "*") + name
		}
		if len(fields) > 0 && m.IntN(8) == 0 {
			field += " `json:\"-\"`"
		} else if m.IntN(4) == 0 {
			field += " `json:\"" + m.pick("A", "a", "x", "-,", "it's", ",omitempty", ",string") + "\"`"
		}
		if !slices.Contains(names, name) {
			names, fields = append(names, name), append(fields, field)
		}
	}
	return "struct{ " + strings.Join(fields, "; ") + " }"
}

func TestAServiceIsRefusedJustTheTypesThatJSONDamages(t *testing.T) {
	t.Parallel()
	const count = 1500
	m := &typeMaker{Rand: rand.New(rand.NewPCG(1, 2))}
	var methods, declarations strings.Builder
	var types []string
	for i := range count {
		if i%6 == 0 { // a type is seldom whole if it is made of many
			m.named = []string{"plain"}
		}
		name, definition := fmt.Sprint("T", i), m.expression(2)
		if m.IntN(2) == 0 {
			definition = m.structure(1)
		}
		// Neither a pointer type nor one that is defined as one can be embedded.
		if !strings.HasPrefix(definition, "*") {
			m.named = append(m.named, name)
		}
		types = append(types, definition)
		fmt.Fprintf(&methods, "\t%s(context.Context, %[1]s) error\n", name)
		fmt.Fprintf(&declarations, "type %s %s\n", name, definition)
	}
	program, err := os.ReadFile("testdata/crossing/main.go")
	require.NoError(t, err)
	cfg := projectOf(t, map[string]string{
		"main.go":  string(program),
		"types.go": "package main\n\nimport \"context\"\n\n//fit:service\ntype Service interface {\n" + methods.String() + "}\n\n" + declarations.String(),
	})
	out, err := tryGo(t, cfg.Dir, "run", ".")
	require.NoError(t, err, out)
	damaged := strings.Fields(out)
	assert.InDelta(t, count/2, len(damaged), count/4, "both outcomes are common")

	cfg.Env = []string{"GOWORK=off", "GOFLAGS=", "GOPROXY=off"}
	result, err := Scan(t.Context(), cfg)
	require.NoError(t, err)
	refusals := map[string]string{}
	for _, d := range result.Diagnostics {
		require.Contains(t, d.Message, "cannot cross a process")
		refusals[strings.Fields(d.Message)[0]] = d.Message
	}
	for i, definition := range types {
		name := fmt.Sprint("T", i)
		assert.Equal(t, slices.Contains(damaged, name), refusals[name] != "", "type %s %s\n%s", name, definition, refusals[name])
	}
}
