package conf

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// ProfileKeys are the keys that tie a document of a file to a profile.
var ProfileKeys = []string{"on-profile", "spring.config.activate.on-profile"}

// A Stray is an entry of a source that nothing reads.
type Stray struct {
	Key, Origin string
	// Suggestion is the known key that it is most likely a slip for, or "".
	Suggestion string
}

// Strays lists the entries that are neither at nor below one of the known keys,
// and that no binding, selector or placeholder has asked for. It lists those of
// a file only if they are near a known key, since a file may serve others too.
func (t *Tree) Strays(known []string) []Stray {
	if t == nil {
		return nil
	}
	var strays []Stray
	spellerWith := func(more ...string) func() *setting.Speller {
		return sync.OnceValue(func() *setting.Speller { return setting.NewSpeller(slices.Concat(known, more)) })
	}
	speller, variableSpeller, flagSpeller := spellerWith(ProfileKeys...), spellerWith(), spellerWith("config", "check-config", "help")
	shortened := sync.OnceValue(func() map[string]string { return shortForms(known) })
	t.root.walkUnknown(slices.Concat(known, t.Mentioned()), func(name string, m match) {
		if m.style == Ambient {
			return
		}
		if m.node.Aimed {
			speller := flagSpeller
			if m.variable() {
				speller = variableSpeller
			}
			suggestion := speller().Suggest(name, m.variable(), true)
			if joined(name) == "springprofilesactive" {
				suggestion = "profile"
			}
			strays = append(strays, Stray{Key: name, Origin: m.node.Origin, Suggestion: suggestion})
			return
		}
		leaves(name, m.node, func(name string, n *Node) bool {
			suggestion := cmp.Or(speller().Suggest(name, m.variable(), false), shortened()[setting.Fold(name)])
			if suggestion != "" {
				strays = append(strays, Stray{Key: name, Origin: n.Origin, Suggestion: suggestion})
			}
			return suggestion == ""
		})
	})
	return strays
}

// NearVariables warns of the variables without a prefix that are one slip from one of the
// keys. Most are meant for other programs, so the key must have several parts.
func (t *Tree) NearVariables(keys []string) (warnings []Warning) {
	speller := setting.NewSpeller(keys)
	t.orEmpty().root.walkUnknown(slices.Concat(keys, t.Mentioned()), func(name string, m match) {
		if m.style != Ambient {
			return
		}
		if suggestion := speller.Suggest(name, true, false); strings.Contains(suggestion, ".") {
			warnings = append(warnings, Warning{Key: name, Origin: m.node.Origin, Suggestion: suggestion})
		}
	})
	return warnings
}

// An unreadFile has a name that other libraries read, such as config.yaml.
type unreadFile struct {
	warning Warning
	tree    *Tree
}

// WarnIfMeant notes a file that is not read, and that may be meant for other code. The
// warning is given only if it sets a known key that no source does.
func (l *Loader) WarnIfMeant(file Source, path, text string) {
	if t, err := Load([]Source{file}); err == nil {
		l.unread = append(l.unread, unreadFile{Warning{Origin: path, Text: text}, t})
	}
}

// StrayFiles returns the warnings of [Loader.WarnIfMeant] for the known keys.
func (t *Tree) StrayFiles(known []string) (warnings []Warning) {
	for _, f := range t.orEmpty().loader.orEmpty().unread {
		if slices.ContainsFunc(known, func(key string) bool { return f.tree.Has(key) && !t.Has(key) }) {
			warnings = append(warnings, f.warning)
		}
	}
	return warnings
}

// shortForms leads from "pkg.key" and from "type.key" to each known "pkg.Type.key". A
// component's default name has two parts, and people write one.
func shortForms(known []string) map[string]string {
	forms := map[string]string{}
	for _, key := range known {
		if parts := strings.SplitN(key, ".", 3); len(parts) == 3 && parts[1] != strings.ToLower(parts[1]) {
			forms[setting.Fold(parts[0]+"."+parts[2])], forms[setting.Fold(parts[1]+"."+parts[2])] = key, key
		}
	}
	return forms
}

// leaves visits n and, for as long as visit returns true, the entries below it.
func leaves(name string, n *Node, visit func(string, *Node) bool) {
	if !n.read.Load() && visit(name, n) {
		for _, f := range n.fields {
			leaves(name+"."+f.key, f.node, visit)
		}
	}
}

// Mentioned lists the keys that the sources' own placeholders and prop() calls name.
func (t *Tree) Mentioned() []string {
	t = t.orEmpty()
	keys := slices.Clone(t.loader.orEmpty().asked)
	seen := map[*Node]bool{}
	var walk func(n *Node)
	walk = func(n *Node) {
		if strings.Contains(n.Text, "$") {
			template, _ := n.template() // reported if it is ever bound
			for _, hole := range template.Placeholders() {
				if key, ok := hole.Key.Literal(); ok {
					keys = append(keys, strings.TrimPrefix(strings.TrimSpace(key), "$"))
				}
			}
		}
		if n.Kind == Scalar || seen[n] {
			return
		}
		seen[n] = true
		for _, item := range n.Items {
			walk(item)
		}
		for _, f := range n.fields {
			walk(f.node)
		}
	}
	for _, m := range t.wide.all {
		walk(m.node)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}
