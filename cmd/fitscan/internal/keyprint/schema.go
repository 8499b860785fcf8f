package keyprint

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/fitscan/fit/scan/keys"
	"github.com/fitscan/fit/scan/model"
)

// A schema is the part of JSON Schema that describes keys. It requires none, as
// any source may set them, and allows others, as a key has many spellings.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        any                `json:"type,omitempty"` // a name, or a list of them
	Pattern     string             `json:"pattern,omitempty"`
	Default     any                `json:"default,omitempty"`
	WriteOnly   bool               `json:"writeOnly,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Additional  *schema            `json:"additionalProperties,omitempty"`
}

// WriteSchema prints a JSON Schema for a YAML or JSON file with nested keys.
func WriteSchema(w io.Writer, title string, all []*keys.Key) error {
	s := grow(all).schema()
	s.Dialect, s.Title = "https://json-schema.org/draft/2020-12/schema", title
	enc := json.NewEncoder(w)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	return enc.Encode(s)
}

func (b *branch) schema() *schema {
	s := &schema{Type: "object"}
	if k := b.key; k != nil {
		if s = schemaOf(k.Shape); k.Fragment || len(b.children) > 0 && k.Shape.Elem == nil {
			s = &schema{}
		}
		s.Description = strings.TrimSpace(k.Description + " (" + strings.Join(append([]string{k.Type}, remarksOn(k)...), ", ") + ")")
		if s.WriteOnly = k.Secret; len(k.Defaults) == 1 {
			s.Default = typed(k.Shape, k.Defaults[0])
		}
	}
	for _, child := range b.children {
		if b.key == nil && keys.IsIndex(child.name) {
			s.Type = []string{"array", "object"}
		}
		switch {
		case child.name == keys.AnyItem:
			s.Items = child.schema()
		case child.name == keys.AnyName:
			s.Additional = child.schema()
		case s.Properties == nil:
			s.Properties = map[string]*schema{child.name: child.schema()}
		default:
			s.Properties[child.name] = child.schema()
		}
	}
	return s
}

// Patterns for the strings that can stand for other types. Any may be a placeholder.
const (
	placeholder  = `\$\{`
	numberText   = `^\s*[-+]?(\.?[0-9]|[Ii]nf|NaN)|` + placeholder
	boolText     = `^([Tt]rue|TRUE|[Ff]alse|FALSE|[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF|0|1)$|` + placeholder
	durationText = `^[-+]?(0|([0-9]*\.?[0-9]*(ns|us|µs|ms|s|m|h))+)$|` + placeholder
)

func schemaOf(shape *model.Shape) *schema {
	switch kind := shape.Kind; {
	case kind == "any":
		return &schema{}
	case kind == "struct" || kind == "recursive":
		return &schema{Type: "object"}
	case kind == "list":
		return &schema{Type: []string{"array", "string"}, Items: schemaOf(shape.Elem)}
	case kind == "map":
		return &schema{Type: []string{"object", "string"}, Additional: schemaOf(shape.Elem)}
	case kind == "bool":
		return &schema{Type: []string{"boolean", "string"}, Pattern: boolText}
	case kind == "time.Duration":
		return &schema{Type: "string", Pattern: durationText}
	case strings.HasPrefix(kind, "int") || strings.HasPrefix(kind, "uint"):
		return &schema{Type: []string{"integer", "string"}, Pattern: numberText}
	case strings.HasPrefix(kind, "float"):
		return &schema{Type: []string{"number", "string"}, Pattern: numberText}
	}
	return &schema{Type: "string"}
}
