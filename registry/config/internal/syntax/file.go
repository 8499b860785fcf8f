// Package syntax holds what the configuration formats share: decoding,
// positions, limits and the rule for duplicate keys.
//
// No error from a format quotes a value, since any value may be a secret.
package syntax

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// A File is one source being parsed.
type File struct {
	Name  string
	nodes int
}

// Origin names a line of the file or, for line 0, all of it.
func (f *File) Origin(line int) string {
	if line == 0 {
		return f.Name
	}
	return f.Name + ":" + strconv.Itoa(line)
}

// Errorf gives an error at a line.
func (f *File) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %s", f.Origin(line), fmt.Sprintf(format, args...))
}

// Count notes n more values at a depth, and fails once a limit is passed.
func (f *File) Count(line, depth, n int) error {
	if depth > conf.MaxDepth {
		return f.Errorf(line, "values nest deeper than the limit of %d", conf.MaxDepth)
	}
	if f.nodes += n; f.nodes > conf.MaxNodes {
		return f.Errorf(line, "more values than the limit of %d, counting each use of an alias", conf.MaxNodes)
	}
	return nil
}

// Counted gives the number of values so far.
func (f *File) Counted() int { return f.nodes }

// A Block builds a map and refuses keys that contradict one another.
type Block struct {
	Node  *conf.Node
	file  *File
	style conf.Style
	seen  map[string]*conf.Node // by the key as written
	first map[string]int        // the position of the first entry, by the folded key
}

// NewBlock starts a map at a line.
func (f *File) NewBlock(line int, style conf.Style) *Block {
	return &Block{Node: conf.NewMap(f.Origin(line)), file: f, style: style, seen: map[string]*conf.Node{}, first: map[string]int{}}
}

// Has reports whether key has been added, in any spelling.
func (b *Block) Has(key string) bool {
	_, ok := b.first[b.fold(key)]
	return ok
}

// AddBelow adds an entry that yields to those that are there. A Go map still gets it,
// unless the key is spelled the same.
func (b *Block) AddBelow(line int, key string, value *conf.Node) error {
	switch {
	case !b.Has(key):
		return b.Add(line, key, value)
	case b.seen[key] == nil:
		b.seen[key] = value
		b.Node.AddYielding(key, value)
	}
	return nil
}

func (b *Block) fold(key string) string {
	if b.style == conf.Variable { // A_BC and AB_C are different keys
		return strings.ToLower(key)
	}
	return setting.Fold(key)
}

// Add adds an entry. A key may be repeated only with the same scalar. Whether
// another spelling of it is a fault depends on what it is bound to.
func (b *Block) Add(line int, key string, value *conf.Node) error {
	breaks := strings.Count(key, ".") + strings.Count(key, "[")
	if b.style == conf.Variable {
		breaks += strings.Count(key, "_")
	}
	if breaks > conf.MaxDepth {
		return b.file.Errorf(line, "a key nests deeper than the limit of %d", conf.MaxDepth)
	}
	if same, ok := b.seen[key]; ok {
		if same.Kind == conf.Scalar && value.Kind == conf.Scalar && same.Text == value.Text {
			return nil
		}
		return b.file.Errorf(line, "duplicate key %s: %s sets it too; keep one", key, same.Origin)
	}
	position := b.Node.Len()
	b.seen[key] = value
	b.Node.Add(key, b.style, value)
	if first, ok := b.first[b.fold(key)]; ok {
		b.Node.Twin(first, position)
	} else {
		b.first[b.fold(key)] = position
	}
	return nil
}
