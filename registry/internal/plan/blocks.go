package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// This file reads the configuration that shapes the graph: selectors, and the
// keys active, exportable and class of a component's block.

var blockKeys = [...]string{"active", "exportable", "class"}

// selectors says which when directive of n does not hold, or is empty.
func (pl *placer) selectors(v *View, n *Node) string {
	for _, when := range More(n).When {
		holds, err := v.holds(when)
		if err != nil {
			pl.plan.report(nil, Failure(&Node{Name: n.Name, Data: n.Data, Space: v.Space}, "be selected", err))
		}
		if holds != when.Not {
			continue
		}
		condition := strings.TrimSuffix(when.Key+"="+when.Value, "=")
		if when.Func != nil {
			condition = "func"
		}
		return fmt.Sprintf("is not active: its selector %s is %t", condition, holds)
	}
	return ""
}

func (v *View) holds(when gen.When) (holds bool, err error) {
	defer fault.Rescue(&err)
	switch f := when.Func.(type) {
	case func() bool:
		return f(), nil
	case func(func(string) (string, bool)) bool:
		holds = f(func(key string) (string, bool) {
			text, _, ok, problem := v.Config.Text(key)
			err = fault.Join(err, problem)
			return text, ok
		})
		return holds, err
	}
	if when.Key == "profile" && when.Value != "" {
		return slices.ContainsFunc(v.Config.Profiles(), func(p string) bool { return strings.EqualFold(p, when.Value) }), nil
	}
	read := v.Config.Text
	if when.Value == "true" || when.Value == "false" {
		read = v.Config.Switch
	}
	text, _, ok, err := read(when.Key)
	if when.Value == "" && !ok {
		return v.Config.HasKeys(when.Key), nil
	}
	on, notBool := setting.ParseBool(text)
	if when.Value == "" {
		return text != "" && (notBool != nil || on), err
	}
	if when.Value == "true" || when.Value == "false" {
		return notBool == nil && on == (when.Value == "true"), err
	}
	return ok && strings.EqualFold(text, when.Value), err
}

// configure applies n's block, and reports whether n is active.
func (pl *placer) configure(v *View, n *Node, active bool) bool {
	if class, origin, ok := pl.text(v, n, "class"); ok {
		switch other, err := pl.class(class); {
		case err == nil:
			if active = true; other.Data.Def != n.Data.Def {
				become(n, other)
			}
		case !pl.isValue(v, n.Name+".class"):
			active = true
			pl.plan.report(nil, fmt.Errorf("%s: %s: %w", origin, v.Config.Key(n.Name, "class"), err))
		}
	}
	if pl.flag(v, n, "exportable", n.Flags&wiring.Export != 0) {
		n.Flags = n.Flags&^wiring.Private | wiring.Export
	} else {
		n.Flags &^= wiring.Export
	}
	return pl.flag(v, n, "active", active)
}

// become gives n the type and the code of class. It keeps what requests know it
// by: its names, tags, order and precedence.
func become(n, class *Node) {
	const identity = wiring.Named | wiring.Preferred | wiring.Default | wiring.Export | wiring.Private | wiring.Local
	var t traits
	if class.Traits != nil {
		t = *class.Traits
	}
	t.Aliases, t.Tags, t.Order, t.Code = n.Aliases(), n.Tags(), n.Order(), class.Package
	n.Type, n.Needs, n.Data.Def, n.Traits = class.Type, class.Needs, class.Data.Def, &t
	n.Flags, n.Data.Roles = n.Flags&identity|class.Flags&^identity, class.Data.Roles
}

// text reads one of the blockKeys, unless n has a setting of that name.
func (pl *placer) text(v *View, n *Node, key string) (text, origin string, ok bool) {
	if n.Data.Def != nil && slices.ContainsFunc(More(n).Settings, func(s gen.Setting) bool {
		if s.Key != "" {
			return setting.Fold(blockOf(n)+"."+s.Key) == setting.Fold(n.Name+"."+key) && (More(n).Prefix == "" || n.Flags&wiring.Inactive == 0)
		}
		return n.Flags&wiring.Inactive == 0 && isKey(placeholderKeys(s.Template), n.Name+"."+key)
	}) {
		return "", "", false
	}
	read := v.Config.Switch
	if key == "class" {
		read = v.Config.Text
	}
	text, origin, ok, err := read(n.Name, key)
	if err != nil {
		pl.plan.report(nil, err)
	}
	return text, origin, ok
}

// valueKeys lists the keys that the declared components, and the placeholders of v's
// sources, read.
func (pl *placer) valueKeys(v *View) []string {
	keys := v.Config.Mentioned()
	for i := range pl.classes {
		keys = append(keys, keysOf(More(&pl.classes[i]), blockOf(&pl.classes[i]))...)
	}
	return keys
}

// isValue reports whether a directive or a placeholder reads key, which ends in one
// of the blockKeys.
func (pl *placer) isValue(v *View, key string) bool {
	if pl.read[v] == nil {
		pl.read[v] = keySetOf(pl.valueKeys(v))
	}
	return pl.read[v][setting.Fold(key)]
}

func isKey(keys []string, key string) bool {
	key = setting.Fold(key)
	return slices.ContainsFunc(keys, func(k string) bool { return setting.Fold(k) == key })
}

func (pl *placer) flag(v *View, n *Node, key string, otherwise bool) bool {
	text, origin, ok := pl.text(v, n, key)
	if !ok {
		return otherwise
	}
	on, err := setting.ParseBool(text)
	if err != nil {
		if !pl.isValue(v, n.Name+"."+key) {
			pl.plan.report(nil, fmt.Errorf("%s: %s must be true or false", origin, v.Config.Key(n.Name, key)))
		}
		return otherwise
	}
	return on
}

// class finds a declared component by its name, or else by its type, spelled
// with an import path, a package name or neither.
func (pl *placer) class(name string) (*Node, error) {
	var known []string
	var byName, byType []*Node
	for i := range pl.classes {
		n := &pl.classes[i]
		if !isClass(n) {
			continue
		}
		typeName := strings.TrimPrefix(typekey.Describe(n.Type), "*")
		_, bare, _ := strings.Cut(typeName, ".")
		known = append(known, n.Name, typeName)
		if n.Name == name {
			byName = append(byName, n)
		} else if slices.Contains([]string{typeName, bare, n.Package + "." + bare}, strings.TrimPrefix(name, "*")) {
			byType = append(byType, n)
		}
	}
	if len(byName) == 0 {
		byName = byType
	}
	switch near := wiring.Nearest(name, known); {
	case len(byName) == 1:
		return byName[0], nil
	case len(byName) > 1:
		return nil, fault.New(fault.ErrAmbiguous, "%q is the type of both %s and %s; give the name of one", name, byName[0], byName[1])
	case near != "":
		return nil, fault.New(fault.ErrNotFound, "no component has the type or name %q; did you mean %q?", name, near)
	}
	return nil, fault.New(fault.ErrNotFound, "no component has the type or name %q", name)
}

// defined returns the components that blocks of v's configuration define: those
// with a class, and under a registrar with a class= all that it does not read.
func (pl *placer) defined(v *View) []*Node {
	var nodes []*Node
	taken := keySetOf(pl.takenBlocks(v))
	add := func(name string, class *Node) {
		taken.add(name)
		n := &Node{Name: name, Package: class.Package, Flags: wiring.Named}
		become(n, class)
		n.Flags |= class.Flags & (wiring.Export | wiring.Private | wiring.Local)
		active := pl.configure(v, n, true)
		edits := pl.plan.Inputs.edits[v.Space.Path]
		if on, switched := edits.switched[name]; switched {
			active = on
		}
		if active && !edits.hides(name) {
			pl.swapIn(n)
			nodes = append(nodes, n)
		}
	}
	for _, block := range v.Config.Classes(taken.covers) {
		if taken.covers(block.Name) {
			continue
		}
		name, origin, _ := pl.text(v, &Node{Name: block.Name}, "class")
		class, err := pl.class(name)
		// A class that is read as a value defines a component only beside keys for one.
		if pl.isValue(v, block.Name+".class") &&
			(err != nil || len(v.Config.Unknown([]string{block.Name}, keysBelow(block.Name, pl.valueKeys(v)))) == 0) {
			continue
		}
		if err == nil {
			add(block.Name, class)
			continue
		}
		taken.add(block.Name)
		err = fmt.Errorf("%s: %s: %w", origin, v.Config.Key(block.Name, "class"), err)
		if strings.Contains(block.Name, ".") { // it may be meant for a child that is loaded later
			pl.plan.remark(err.Error())
		} else {
			pl.plan.report(nil, err)
		}
	}
	if owner := v.Space.Owner; owner != nil && owner.Traits != nil && owner.Traits.Class != nil {
		i := slices.IndexFunc(pl.classes, func(n Node) bool { return pl.plan.Graph.Denotes(owner.Traits.Class, &n) })
		entered := taken.withBlocks()
		for _, block := range v.Config.Blocks() {
			if i >= 0 && !entered[setting.Fold(block.Name)] {
				add(block.Name, &pl.classes[i])
			}
		}
	}
	return nodes
}

// takenBlocks lists the keys of v's configuration that components already read.
func (pl *placer) takenBlocks(v *View) []string {
	var taken []string
	for _, a := range v.absent {
		taken = append(taken, a.name)
	}
	for _, n := range v.Space.All() {
		taken = append(taken, n.Name)
		if prefix := More(n).Prefix; prefix != "" {
			taken = append(taken, prefix)
		}
		for _, s := range More(n).Settings {
			taken = append(taken, placeholderKeys(s.Template)...)
		}
	}
	if owner := v.Space.Owner; owner != nil {
		for _, s := range More(owner).Settings {
			taken = append(taken, s.Key)
		}
	}
	return taken
}
