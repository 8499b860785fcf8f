package conf

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
)

// A variable NAME_FILE names the file that holds the value of NAME. Most variables
// with that ending mean something else, as LOG_FILE does, so the file is read only
// when NAME is asked for, and only if nothing reads NAME_FILE itself.

// A fileValue is the content of a scalar that NAME_FILE stands for.
type fileValue struct {
	name     string // NAME, less the source's prefix
	variable *Node  // NAME_FILE
	direct   *Node  // NAME, if that is set too
	read     func() (string, error)
}

// OfferFile notes that variable, an entry of the root n, names a file with the value
// of the variable called name. direct is that one's own value, or nil.
func (l *Loader) OfferFile(n *Node, name, path string, variable, direct *Node) {
	n.offers = append(n.offers, &fileValue{name: name, variable: variable, direct: direct, read: sync.OnceValues(func() (string, error) {
		text, err := l.ReadValue(path)
		if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
			err = inner.Err
		}
		if err != nil {
			return "", fmt.Errorf("cannot read %s: %w", path, err)
		}
		return text, nil
	})})
}

// ReadValue reads a file that holds one value, less one final line end.
func (l *Loader) ReadValue(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && info.Mode()&fs.ModeCharDevice == 0 {
		return "", errors.New("it is not a regular file") // opening a pipe could block for good
	}
	data, err := l.ReadFile(path)
	text, ended := strings.CutSuffix(string(data), "\n")
	if ended {
		text = strings.TrimSuffix(text, "\r")
	}
	return text, err
}

// HasFileOffers reports whether any source has a variable that ends in _FILE.
func (t *Tree) HasFileOffers() bool {
	return t != nil && t.outer == nil && slices.ContainsFunc(t.root, func(m match) bool { return len(m.node.offers) > 0 })
}

// Reads is the set of values that some bindings take.
type Reads map[*Node]bool

// NoteReads adds to reads the values that s takes from t.
func (t *Tree) NoteReads(reads Reads, s Spec) {
	b := newBinder(t.orEmpty(), s)
	b.reads = reads
	b.run()
}

// WithFiles gives t with a value for NAME wherever NAME_FILE is not among reads.
// It warns of each NAME that is set both ways, and leaves that as it is.
func (t *Tree) WithFiles(reads Reads) (*Tree, []Warning) {
	var root cursor
	var warnings []Warning
	for _, m := range t.root {
		files := NewMap(m.node.Origin)
		for _, offer := range m.node.offers {
			switch {
			case reads[offer.variable]:
			case offer.direct == nil:
				files.Add(offer.name, Ambient, &Node{Kind: Scalar, Origin: offer.variable.Origin, Secret: true, file: offer})
			case reads[offer.direct]:
				offer.variable.read.Store(true)
				warnings = append(warnings, Warning{Origin: offer.variable.Origin, Text: "it has no effect, since " + offer.direct.Origin + " is set too; unset one"})
			}
		}
		if root = append(root, m); len(files.fields) > 0 {
			root = append(root, unkeyed(files, m.layer))
		}
	}
	with := *t
	with.root, with.wide = root, root.finder()
	return &with, warnings
}
