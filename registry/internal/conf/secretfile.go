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
	name     string // NAME
	key      string // NAME, less the source's prefix
	variable *Node  // NAME_FILE
	direct   *Node  // NAME, if that is set too
	loader   *Loader

	once sync.Once
	text string
	err  error
}

// read gives the content of the file, which it reads only the first time.
func (v *fileValue) read(path string) (string, error) {
	v.once.Do(func() {
		v.text, v.err = v.loader.ReadValue(path)
		if inner := (*fs.PathError)(nil); errors.As(v.err, &inner) {
			v.err = inner.Err
		}
		if v.err != nil {
			v.err = fmt.Errorf("cannot read %s: %w", path, v.err)
		}
	})
	return v.text, v.err
}

// OfferFile notes that one of the Variables of the root n is name plus _FILE. key is
// name less the source's prefix. An empty variable called name counts as not set.
func (l *Loader) OfferFile(n *Node, name, key string) {
	offer := &fileValue{name: name, key: key, variable: n.Variables[name+"_FILE"], loader: l}
	if direct := n.Variables[name]; direct != nil && direct.Text != "" {
		offer.direct = direct
	}
	offer.variable.namesFile = true
	n.offers = append(n.offers, offer)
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
		files.Variables = map[string]*Node{}
		for _, offer := range m.node.offers {
			switch {
			case reads[offer.variable]:
			case offer.direct == nil:
				files.Variables[offer.name] = &Node{Kind: Scalar, Origin: offer.variable.Origin, Secret: true, file: offer}
				files.Add(offer.key, Ambient, files.Variables[offer.name])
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
