package conf

import (
	"cmp"
	"strings"
	"sync/atomic"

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
	Kind Kind
	// Shell says that Text is from a .env file, and has the shell's placeholders.
	Shell bool
	// Secret says that the source itself keeps secrets.
	Secret bool
	// Aimed says that it is a flag, or a variable with the program's prefix.
	Aimed bool
	// Computed says that Text was written out from a Go value, in decimal.
	Computed bool
	// Service says that it is a variable that Kubernetes has made for a Service.
	Service bool
	// Repeated says that it is a flag which has replaced an earlier one with another value.
	Repeated bool
	Flag     FlagForm
	// Next is the flag that follows a bare one, and may have been meant as its value.
	Next *Node
	// Days is Text as a duration, if the source has taken the d of 7d for a number's suffix.
	Days string

	Origin string  // file:line, the variable or the flag
	Text   string  // a scalar as it was typed, with its placeholders
	Value  any     // a scalar's Go value, if the source knows one and it is immutable
	Items  []*Node // of a list
	// Variables holds the entries of a root by the exact names of their variables.
	Variables map[string]*Node

	namesFile bool // it is a variable NAME_FILE

	fields []*field
	offers []*fileValue          // of a root
	file   *fileValue            // takes the place of Text
	index  atomic.Pointer[index] // of fields, made at its first use
	read   atomic.Bool           // something has asked for it, so it earns no warning
}

// isSwitch reports whether a boolean reads n as true, whatever its text.
func (n *Node) isSwitch() bool {
	_, err := setting.ParseBool(n.Text)
	return n.Flag == Spaced && err != nil
}

func (n *Node) template() (setting.Template, error) {
	if n.Shell {
		return setting.ParseShell(n.Text)
	}
	return setting.Parse(n.Text)
}

// A Style says how a key is cut into segments.
type Style uint8

const (
	// Nesting keys are cut at dots, and at brackets such as [0].
	Nesting Style = iota
	// Literal keys are never cut, except to match a key that is asked for with dots.
	Literal
	// Variable names are cut at any underscore, as the key asked for demands.
	Variable
	// Ambient names are variables that may be meant for another program.
	Ambient
)

type field struct {
	style  Style
	key    string   // as it was written
	starts []int    // of each segment within key
	folded []string // the segments
	node   *Node
	// twin is an entry of the same block whose key differs only in case, - and _.
	// The two are distinct in a Go map, and contradict each other anywhere else.
	twin   *field
	yields bool // see [Node.AddYielding]
}

// dots says how literal a key is.
func (f *field) dots() int {
	if f.style >= Variable {
		return 0
	}
	return len(f.folded) - 1
}

// bracketed reports whether segment i is written in brackets, as in hosts[0].
func (f *field) bracketed(i int) bool {
	return f.style == Nesting && i > 0 && f.key[f.starts[i]-1] == '['
}

// end gives the offset in the key at which its first n segments end.
func (f *field) end(n int) int {
	switch {
	case n == len(f.starts):
		return len(f.key)
	case f.style >= Variable:
		return len(strings.TrimRight(f.key[:f.starts[n]], "_."))
	}
	return f.starts[n] - 1
}

// NewText returns a scalar.
func NewText(text, origin string) *Node { return &Node{Kind: Scalar, Text: text, Origin: origin} }

// NewMap returns an empty map.
func NewMap(origin string) *Node { return &Node{Kind: Map, Origin: origin} }

// Add adds an entry to a map. Of equal keys, the later wins.
func (n *Node) Add(key string, style Style, value *Node) {
	f := &field{style: style, key: key, node: value}
	f.starts, f.folded = cutKey(key, style)
	n.fields = append(n.fields, f)
	n.index.Store(nil)
}

// AddYielding adds an entry that only a Go map can see, since the block has another
// spelling of its key that wins.
func (n *Node) AddYielding(key string, value *Node) {
	n.Add(key, Nesting, value)
	n.fields[len(n.fields)-1].yields = true
}

// Len counts the entries of a map.
func (n *Node) Len() int { return len(n.fields) }

// Twin notes that the keys of two entries, given by their positions, differ only
// in case, - and _.
func (n *Node) Twin(first, second int) {
	a, b := n.fields[first], n.fields[second]
	a.twin, b.twin = cmp.Or(a.twin, b), a
}

// cutKey gives the offset and the folded text of each segment of a key.
// "servers[0].host" has servers, 0 and host; "hosts[example.com]" has two.
func cutKey(key string, style Style) (starts []int, folded []string) {
	count := strings.Count(key, ".") + 1
	starts, folded = make([]int, 0, count), make([]string, 0, count)
	add := func(from, to int) {
		starts, folded = append(starts, from), append(folded, setting.Fold(key[from:to]))
	}
	breaks := [...]string{Nesting: ".[", Literal: ".", Variable: "._", Ambient: "._"}[style]
	for at := 0; at <= len(key); at++ {
		end := at + indexOrEnd(key[at:], breaks)
		groups := bracketGroups(key[end:])
		if end < len(key) && key[end] == '[' && (end == at || groups == nil) {
			end, groups = end+indexOrEnd(key[end:], "."), nil
		}
		if end > at || style < Variable {
			add(at, end)
		}
		for _, length := range groups {
			add(end+1, end+length-1)
			end += length
		}
		at = end
	}
	return starts, folded
}

func indexOrEnd(text, chars string) int {
	if i := strings.IndexAny(text, chars); i >= 0 {
		return i
	}
	return len(text)
}

// bracketGroups gives the lengths of the [a][b] that text starts with, or nil
// unless a dot or the end follows them.
func bracketGroups(text string) (lengths []int) {
	for strings.HasPrefix(text, "[") {
		length := strings.IndexByte(text, ']') + 1
		if length <= len("[]") {
			return nil
		}
		lengths, text = append(lengths, length), text[length:]
	}
	if text != "" && text[0] != '.' {
		return nil
	}
	return lengths
}

// foldPath gives the folded segments of all the keys of a path, and the number of
// segments up to the end of each key.
func foldPath(path []string) (folded []string, ends []int) {
	for _, key := range path {
		_, more := cutKey(key, Nesting)
		if len(folded) > 0 {
			more = append(folded, more...)
		}
		folded = more
		ends = append(ends, len(folded))
	}
	return folded, ends
}

func notIndex(s string) bool { return s == "" || strings.Trim(s, "0123456789") != "" }

// Find gives the text at a key below n as it was typed, with the items of a list
// joined by commas. For a block it reports false, but gives the origin.
func (n *Node) Find(key string) (text, origin string, ok bool) {
	found := cursor{unkeyed(n, 0)}.at(key).value()
	if found == nil {
		return "", "", false
	}
	var items []string
	for _, item := range found.Items {
		items = append(items, item.Text)
	}
	return found.Text + strings.Join(items, ","), found.Origin, found.Kind != Map
}
