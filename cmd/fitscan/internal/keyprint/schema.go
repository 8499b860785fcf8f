package keyprint

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/keys"
	"github.com/fitscan/fit/scan/model"
)

// A schema is the part of JSON Schema that describes keys. It requires none, as
// any source may set them, and allows others, as a key has many spellings.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Minimum     *int               `json:"minimum,omitempty"`
	Maximum     *int               `json:"maximum,omitempty"`
	Default     any                `json:"default,omitempty"`
	WriteOnly   bool               `json:"writeOnly,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Patterns    map[string]*schema `json:"patternProperties,omitempty"`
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
	s := blockSchema()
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
			s.Type = []string{"array", "object", "string", "null"}
			s.Pattern = ""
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
	blockText    = `^$|^\s*\{|` + placeholder // empty, or JSON
	numberText   = `^\s*[-+]?(\.?[0-9]|[Ii][Nn][Ff]|[Nn][Aa][Nn])|` + placeholder
	boolText     = `^\s*([Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee]|[Yy][Ee][Ss]|[Nn][Oo]|[Oo][Nn]|[Oo][Ff][Ff]|0|1)\s*$|` + placeholder
	durationText = `^\s*[-+]?(0|([0-9]*\.?[0-9]*(ns|us|µs|μs|ms|s|m|h|d))+)\s*$|` + placeholder
)

// blockSchema describes a struct, or the block of a component.
func blockSchema() *schema {
	return &schema{Type: []string{"object", "string", "null"}, Pattern: blockText}
}

// schemaOf describes a value. Null is always allowed, as it unsets the key.
func schemaOf(shape *model.Shape) *schema {
	zero, one := 0, 1
	switch kind := setting.KindOf(shape.Kind); {
	case shape.Kind == "any":
		return &schema{}
	case shape.Kind == "struct" || shape.Kind == "recursive":
		return blockSchema()
	case shape.Kind == "list": // also one item on its own, or a block of indexes
		return &schema{Type: []string{"array", "string", "number", "boolean", "object", "null"}, Items: schemaOf(shape.Elem)}
	case shape.Kind == "map":
		s := &schema{Type: []string{"object", "string", "null"}, Additional: schemaOf(shape.Elem)}
		if elem := shape.Elem.Kind; elem == "text" || setting.KindOf(elem) != setting.Invalid {
			s.Additional.Type = append(s.Additional.Type, "object") // a: {b: 1} is the entry a.b
		} else {
			s.Patterns = map[string]*schema{`[.\[]`: {}} // such a key may lead into an entry
		}
		return s
	case kind == setting.Bool:
		return &schema{Type: []string{"boolean", "string", "integer", "null"}, Pattern: boolText, Minimum: &zero, Maximum: &one}
	case kind == setting.Duration:
		return &schema{Type: []string{"string", "integer", "null"}, Pattern: durationText, Minimum: &zero, Maximum: &zero}
	case setting.Int <= kind && kind <= setting.Uintptr, kind == setting.FileMode, kind == setting.Size:
		return &schema{Type: []string{"integer", "string", "null"}, Pattern: numberText}
	case kind == setting.Float32 || kind == setting.Float64:
		return &schema{Type: []string{"number", "string", "null"}, Pattern: numberText}
	}
	return &schema{Type: []string{"string", "number", "boolean", "null"}} // text is taken as it was typed
}
