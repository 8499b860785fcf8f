package process

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Config is the part of a host's configuration that is meant for one plugin.
type Config struct {
	Name     string   `json:"name"`
	Profiles []string `json:"profiles,omitempty"`
	Block    *Value   `json:"block,omitempty"`
}

// A Value is a block, a list, or else a text with its placeholders filled in.
type Value struct {
	Keys   map[string]*Value `json:"keys,omitzero"`
	Items  []*Value          `json:"items,omitzero"`
	Text   string            `json:"text,omitempty"`
	Origin string            `json:"origin,omitempty"`
}

// ConfigFor takes the block called name from tree, which may be nil.
func ConfigFor(tree *conf.Tree, name string) (Config, error) {
	config := Config{Name: name, Profiles: tree.Profiles()}
	if !tree.Has(name) {
		return config, nil
	}
	// As for a child container, what is not a block is no concern of the plugin.
	var block map[string]any
	tree = tree.Under([]string{name}, nil)
	bound, errs := tree.Bind(conf.Spec{Path: []string{}, Type: reflect.TypeOf(block), Relaxed: true})
	if len(errs) > 0 {
		return config, errors.Join(errs...)
	}
	bound.Apply(reflect.ValueOf(&block).Elem())
	config.Block = valueOf(tree, block, nil)
	return config, nil
}

// valueOf follows the structure of v, but takes scalars as they were typed: 1.10
// may be a version.
func valueOf(tree *conf.Tree, v any, path []string) *Value {
	below := func(v any, key string) *Value { return valueOf(tree, v, append(slices.Clip(path), key)) }
	switch v := v.(type) {
	case map[string]any:
		block := &Value{Keys: map[string]*Value{}}
		for key, item := range v {
			block.Keys[key] = below(item, key)
		}
		return block
	case []any:
		list := &Value{Items: []*Value{}}
		for i, item := range v {
			list.Items = append(list.Items, below(item, strconv.Itoa(i)))
		}
		return list
	}
	text, origin, ok, _ := tree.Text(path...) // binding has reported any error
	// The path may miss v: a placeholder has led elsewhere, or a neighbour has a similar name.
	if _, isText := v.(string); isText || !ok && v != nil {
		text = fmt.Sprint(v)
	}
	return &Value{Text: text, Origin: origin}
}

// Layers makes c a source in the plugin's process.
func (c *Config) Layers(*conf.Loader) ([]conf.Layer, error) {
	const origin = "the host"
	root, variables := conf.NewMap(origin), conf.NewMap(origin)
	if len(c.Profiles) > 0 {
		root.Add("profile", conf.Nesting, conf.NewText(setting.Escape(strings.Join(c.Profiles, ",")), origin))
	}
	if c.Block != nil {
		root.Add(c.Name, conf.Nesting, c.Block.node(c.Name, variables))
	}
	return []conf.Layer{{Root: root}, {Root: variables}}, nil
}

// node returns v as configuration. What came from the environment goes to
// variables instead, since only its reader knows where such a name is cut.
func (v *Value) node(key string, variables *conf.Node) *conf.Node {
	n := conf.NewText(setting.Escape(v.Text), v.Origin)
	switch {
	case v.Keys != nil:
		n = conf.NewMap("the host")
		for _, name := range slices.Sorted(maps.Keys(v.Keys)) {
			item := v.Keys[name].node(key+"."+name, variables)
			if strings.HasPrefix(item.Origin, "variable ") {
				variables.Add(key+"."+name, conf.Ambient, item)
			} else {
				n.Add(name, conf.Nesting, item)
			}
		}
	case v.Items != nil:
		n = &conf.Node{Kind: conf.List, Origin: "the host"}
		for i, item := range v.Items {
			n.Items = append(n.Items, item.node(key+"."+strconv.Itoa(i), variables))
		}
	}
	return n
}
