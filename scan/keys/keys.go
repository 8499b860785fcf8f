// Package keys lists the configuration keys of a scanned application. It reads
// the source for what the model lacks: the comments of fields, and the values
// that constructors leave in them.
package keys

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/model"
)

// AnyName and AnyItem are the segments of a path that stand for any key of a
// map, and any item of a list.
const AnyName, AnyItem = "<name>", "[]"

// A Key is one configuration key.
type Key struct {
	Name string `json:"key"`
	Type string `json:"type"`
	// Defaults has more than one text if the key's readers disagree. It is empty
	// for a secret.
	Defaults []string `json:"defaults,omitempty"`
	// SetBy names a constructor that may leave a value which is not known here.
	SetBy       string   `json:"setBy,omitempty"`
	Description string   `json:"description,omitempty"`
	Required    bool     `json:"required,omitempty"`
	Secret      bool     `json:"secret,omitempty"`
	ReadBy      []string `json:"readBy"`

	// Path holds the segments of Name, and Shape the form of the key's value.
	Path  []string     `json:"-"`
	Shape *model.Shape `json:"-"`
	// Unsafe is set if writing the default into a file could change the program.
	Unsafe bool `json:"-"`

	// Fragment is set if the key is only part of a text, whose type it need not have.
	Fragment bool `json:"-"`
}

// Collect returns the keys that the nodes of root read, sorted. The positions
// in m are relative to dir.
func Collect(m *model.Model, root *model.Root, dir string) []*Key {
	c := collector{
		byName: map[string]*Key{}, registrars: map[string]*model.Node{},
		constructors: newConstructors(m), comments: comments{dir, map[string]map[int]string{}},
	}
	for _, n := range root.Nodes {
		if n.Flags&wiring.Registrar != 0 {
			c.registrars[path.Join(n.Container, n.Name)] = n
		}
	}
	for _, n := range root.Nodes {
		c.node(n)
	}
	slices.SortFunc(c.keys, func(a, b *Key) int { return slices.Compare(fold(a.Path), fold(b.Path)) })
	c.relate()
	return c.keys
}

type collector struct {
	keys         []*Key
	byName       map[string]*Key
	constructors *constructors
	comments     comments
	registrars   map[string]*model.Node // by the path of the container that each owns
	secrets      [][]string
}

// place returns the path of n's container, and the name of n's block in it.
func (c *collector) place(n *model.Node) (container []string, name string) {
	owner := c.registrars[n.Container]
	if owner == nil {
		return nil, n.Name
	}
	outer, ownerName := c.place(owner)
	container = slices.Concat(outer, split(ownerName))
	if strings.TrimPrefix(owner.Component.Class.Key, "*") == strings.TrimPrefix(n.Component.Type.Key, "*") {
		return container, AnyName
	}
	return container, n.Name
}

func (c *collector) node(n *model.Node) {
	container, name := c.place(n)
	base := Key{ReadBy: []string{n.Name}}
	for in := n; in != nil; in = c.registrars[in.Container] {
		base.Unsafe = base.Unsafe || in.Flags&wiring.Conditional != 0
	}
	first := len(c.secrets)
	for _, s := range n.Component.Settings {
		k := base
		k.Type, k.Shape, k.Description, k.Required, k.Secret = s.Type.Text, s.Shape, s.Description, s.Required, s.Secret
		if k.Description == "" && s.Field != "" {
			k.Description = c.comments.at(s.Pos)
		}
		if s.Template != "" {
			if t, err := setting.Parse(s.Template); err == nil { // else the scan has failed
				c.template(k, t)
			}
			continue
		}
		k.Path = slices.Concat(container, split(cmp.Or(n.Component.Prefix, name)), split(s.Key))
		c.value(k, c.constructors.initial(n.Component, s.Field))
	}
	// Within its container, a placeholder reaches a key without the container's path.
	for _, secret := range c.secrets[first:] {
		if len(container) > 0 && len(secret) > len(container) && overlap(secret, container) && secret[len(container)] != AnyName {
			c.secrets = append(c.secrets, secret[len(container):])
		}
	}
	base.Unsafe = true
	for _, w := range n.Component.When {
		if k := base; w.Key != "" {
			k.Path, k.Type, k.Shape, k.Fragment = split(w.Key), "string", &model.Shape{Kind: "string"}, true
			k.Description = describeSelector(n.Name, w)
			if w.Value == "" || w.Value == "true" || w.Value == "false" {
				k.Type = "bool"
			}
			c.add(k)
		}
	}
	if k := base; n.Component.Flags&wiring.Inactive != 0 && name != AnyName {
		k.Path, k.Type, k.Shape = slices.Concat(container, split(name), []string{"active"}), "bool", &model.Shape{Kind: "bool"}
		k.Defaults, k.Description = []string{"false"}, "Turns "+n.Name+" on."
		c.add(k)
	}
}

func describeSelector(name string, w model.When) string {
	effect := "selects"
	if w.Not {
		effect = "leaves out"
	}
	if w.Value == "" {
		return "Setting it " + effect + " " + name + "."
	}
	return `"` + w.Value + `" ` + effect + " " + name + "."
}

// value adds k and the keys within it. from is what the constructor leaves there.
func (c *collector) value(k Key, from initial) {
	if k.Shape == nil {
		return
	}
	if k.Secret {
		c.secrets = append(c.secrets, k.Path)
	}
	inner := Key{Path: k.Path, ReadBy: k.ReadBy, Secret: k.Secret, Unsafe: k.Unsafe || from.optional()}
	shape := k.Shape
	if shape.Kind != "struct" {
		if text, ok := from.text(shape); ok {
			k.Defaults = []string{text}
		} else if from.unknown() {
			k.SetBy = from.constructor
		}
		c.add(k)
		from = initial{}
	}
	for ; shape.Elem != nil; shape = shape.Elem {
		segment := AnyName
		if shape.Kind == "list" {
			segment = AnyItem
		}
		inner.Path = append(slices.Clip(inner.Path), segment)
	}
	for _, f := range shape.Fields {
		field := inner
		field.Type, field.Shape, field.Description = typeName(f.Shape), f.Shape, cmp.Or(f.Description, c.comments.at(f.Pos))
		field.Required, field.Secret = f.Required, inner.Secret || f.Secret
		if !f.Inline {
			field.Path = slices.Concat(inner.Path, split(f.Key))
		}
		c.value(field, from.field(f.Name))
	}
}

func typeName(s *model.Shape) string {
	switch {
	case s == nil:
		return ""
	case s.Kind == "list":
		return "[]" + typeName(s.Elem)
	case s.Kind == "map":
		return "map[string]" + typeName(s.Elem)
	case s.Kind == "recursive":
		return "struct"
	}
	return path.Base(s.Kind)
}

// add merges k with what other components have said about the key.
func (c *collector) add(k Key) {
	k.Name = strings.ReplaceAll(strings.Join(k.Path, "."), "."+AnyItem, AnyItem)
	old := c.byName[setting.Fold(k.Name)]
	if old == nil {
		c.byName[setting.Fold(k.Name)], c.keys = &k, append(c.keys, &k)
		return
	}
	if old.Fragment && !k.Fragment {
		old.Type, old.Shape, old.Fragment = k.Type, k.Shape, false
	}
	old.Unsafe = old.Unsafe || k.Unsafe || !slices.Equal(old.Defaults, k.Defaults)
	old.Required, old.Secret, old.SetBy = old.Required || k.Required, old.Secret || k.Secret, cmp.Or(old.SetBy, k.SetBy)
	old.Defaults, old.ReadBy = union(old.Defaults, k.Defaults), union(old.ReadBy, k.ReadBy)
	if old.Description == "" {
		old.Description = k.Description
	} else if !strings.Contains(old.Description, k.Description) {
		old.Description = strings.TrimSuffix(old.Description, ".") + ". " + k.Description
	}
}

func union(a, b []string) []string {
	for _, text := range b {
		if !slices.Contains(a, text) {
			a = append(slices.Clip(a), text)
		}
	}
	return a
}
