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
	seen  map[string]entry
}

type entry struct {
	key  string
	node *conf.Node
}

// NewBlock starts a map at a line.
func (f *File) NewBlock(line int, style conf.Style) *Block {
	return &Block{Node: conf.NewMap(f.Origin(line)), file: f, style: style, seen: map[string]entry{}}
}

// Has reports whether key has been added, in any spelling.
func (b *Block) Has(key string) bool { return b.seen[b.fold(key)].node != nil }

func (b *Block) fold(key string) string {
	if b.style == conf.Variable { // A_BC and AB_C are different keys
		return strings.ToLower(key)
	}
	return setting.Fold(key)
}

// Add adds an entry. A key may be repeated only with the same scalar.
func (b *Block) Add(line int, key string, value *conf.Node) error {
	breaks := strings.Count(key, ".") + strings.Count(key, "[")
	if b.style == conf.Variable {
		breaks += strings.Count(key, "_")
	}
	if breaks > conf.MaxDepth {
		return b.file.Errorf(line, "a key nests deeper than the limit of %d", conf.MaxDepth)
	}
	first, ok := b.seen[b.fold(key)]
	switch {
	case !ok:
		b.seen[b.fold(key)] = entry{key, value}
		b.Node.Add(key, b.style, value)
		return nil
	case first.node.Kind == conf.Scalar && value.Kind == conf.Scalar && first.node.Text == value.Text:
		return nil
	case first.key != key:
		return b.file.Errorf(line, "duplicate key %s: %s sets it as %s, and keys ignore case, - and _; keep one", key, first.node.Origin, first.key)
	}
	return b.file.Errorf(line, "duplicate key %s: %s sets it too; keep one", key, first.node.Origin)
}

// Number gives a numeral as an int or a float64, for a field of type any.
// It gives nil for one that fits neither without loss.
func Number(text string) any {
	isHex := strings.ContainsAny(text, "xX")
	if i, err := setting.Scalar(setting.Int, text); err == nil && (isHex || !strings.ContainsAny(text, "eE")) {
		return int(i.(int64))
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, ".eE") {
		return f
	}
	return nil
}
