package conf

import (
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Kind is the shape of a [Node].
type Kind uint8

// The shapes. Null unsets what earlier layers say about its key.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// A Node is a value as a source gives it. It does not change once loaded.
type Node struct {
	Kind   Kind
	Origin string  // file:line, the variable or the flag
	Text   string  // a scalar as it was typed, with its placeholders
	Value  any     // a scalar's Go value, if the source knows one and it is immutable
	Items  []*Node // of a list
	fields []*field
	index  map[string][][]*field // by folded first segment, then by dots: the literal key is strongest
}

// A Style says how a key is cut into segments.
type Style uint8

const (
	// Nesting keys are cut at dots, and before an index such as [0].
	Nesting Style = iota
	// Literal keys are never cut, except to match a key that is asked for with dots.
	Literal
	// Variable names are cut at any underscore, as the key asked for demands.
	Variable
	// Ambient names are variables that may be meant for another program.
	Ambient
)

type field struct {
	style   Style
	written []string // the key's segments
	folded  []string
	node    *Node
}

// NewText returns a scalar.
func NewText(text, origin string) *Node { return &Node{Kind: Scalar, Text: text, Origin: origin} }

// NewMap returns an empty map.
func NewMap(origin string) *Node { return &Node{Kind: Map, Origin: origin} }

// Add adds an entry to a map. Of equal keys, the later wins.
func (n *Node) Add(key string, style Style, value *Node) {
	f := &field{style: style, node: value}
	switch style {
	case Nesting:
		f.written = segments(key)
	case Literal:
		f.written = strings.Split(key, ".")
	default:
		f.written = strings.FieldsFunc(strings.ToLower(key), func(r rune) bool { return r == '_' || r == '.' })
	}
	for _, s := range f.written {
		f.folded = append(f.folded, setting.Fold(s))
	}
	n.fields = append(n.fields, f)
	if n.index == nil {
		n.index = map[string][][]*field{}
	}
	if style < Variable {
		n.file(f, f.folded[0], len(f.folded)-1)
		return
	}
	for i := range min(len(f.folded), MaxDepth) {
		n.file(f, strings.Join(f.folded[:i+1], ""), 0)
	}
}

func (n *Node) file(f *field, first string, dots int) {
	byDots := n.index[first]
	for len(byDots) <= dots {
		byDots = append(byDots, nil)
	}
	byDots[dots] = append(byDots[dots], f)
	n.index[first] = byDots
}

// segments cuts "servers[0].host" into servers, 0 and host.
func segments(key string) []string {
	var all []string
	for s := range strings.SplitSeq(key, ".") {
		name, rest, ok := strings.Cut(s, "[")
		indexes := strings.Split(strings.TrimSuffix(rest, "]"), "][")
		if ok && name != "" && strings.HasSuffix(rest, "]") && !slices.ContainsFunc(indexes, notIndex) {
			all = append(append(all, name), indexes...)
		} else {
			all = append(all, s)
		}
	}
	return all
}

func notIndex(s string) bool { return s == "" || strings.Trim(s, "0123456789") != "" }

// Find gives the text at a key below n as it was typed, with the items of a list
// joined by commas. It reports false for a block.
func (n *Node) Find(key string) (text, origin string, ok bool) {
	found := cursor{unkeyed(n, 0)}.at(key).value()
	if found == nil || found.Kind == Map {
		return "", "", false
	}
	var items []string
	for _, item := range found.Items {
		items = append(items, item.Text)
	}
	return found.Text + strings.Join(items, ","), found.Origin, true
}
