package conf

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// Limits on the work for one binding, which a few lines can make exponential.
const (
	maxLookups  = MaxNodes
	maxExpanded = 8 * MaxFileSize
)

var errTooLarge = errors.New("placeholders expand to too much; refer to fewer or smaller values")

// An expander fills in placeholders, and keeps track of the secrets it meets.
type expander struct {
	tree     *Tree
	chain    []hop    // the values being expanded, outermost first
	origins  []string // of the values that placeholders gave
	secret   bool     // a secret has gone into the text
	marks    map[*Node]bool
	reads    Reads // nil unless they are being collected
	warnings []Warning
	lookups  int
	size     int
}

type hop struct {
	key  string
	node *Node
}

// A cycleError names only keys that exist, so it is safe to show for a secret.
type cycleError struct{ keys []string }

func (e *cycleError) Error() string {
	return "placeholder cycle: " + strings.Join(e.keys, " -> ") + "; give one of them a value"
}

// enter notes that n is being expanded, until leave is called.
func (x *expander) enter(key string, n *Node) error {
	if i := slices.IndexFunc(x.chain, func(h hop) bool { return h.node == n }); i >= 0 {
		var keys []string
		for _, h := range x.chain[i:] {
			keys = append(keys, h.key)
		}
		return &cycleError{append(keys, key)}
	}
	if len(x.chain) >= MaxDepth {
		return fmt.Errorf("placeholders refer on more than %d times", MaxDepth)
	}
	if x.lookups++; x.lookups > maxLookups {
		return errTooLarge
	}
	x.chain = append(x.chain, hop{key, n})
	x.meet(n)
	return nil
}

func (x *expander) leave() { x.chain = x.chain[:len(x.chain)-1] }

// meet spreads secrecy both ways: from a secret to the text that holds it and,
// while secrets are being marked, from a secret to the values it is made of.
func (x *expander) meet(n *Node) {
	x.secret = x.secret || n.Secret || x.tree.secrets[n]
	if x.secret && x.marks != nil {
		mark(x.marks, n)
	}
}

// node gives the text of a scalar, or of a list's items joined by commas.
func (x *expander) node(key string, n *Node) (string, error) {
	if err := x.enter(key, n); err != nil {
		return "", err
	}
	defer x.leave()
	switch n.Kind {
	case Map:
		return "", fmt.Errorf("%s is a block, but a single value is needed", key)
	case List:
		items := make([]string, len(n.Items))
		for i, item := range n.Items {
			var err error
			if items[i], err = x.node(fmt.Sprintf("%s[%d]", key, i), item); err != nil {
				return "", err
			}
		}
		return strings.Join(items, ","), nil
	}
	text := n.Text
	if n.file != nil {
		n.file.variable.read.Store(true)
		path, err := x.node(n.file.name+"_FILE", n.file.variable)
		if err == nil {
			text, err = n.file.read(path)
		}
		if err != nil {
			return "", err
		}
	}
	if x.size += len(text); x.size > maxExpanded {
		return "", errTooLarge
	}
	if !strings.Contains(n.Text, "${") && !n.Shell {
		return text, nil
	}
	t, err := n.template()
	if err != nil {
		return "", err
	}
	for _, hole := range t.Placeholders() {
		if hole.Negative() && x.find(hole.Key.String()).value() == nil {
			x.warnOfMinus(hole, n)
		}
	}
	return t.Expand(x.lookup)
}

// warnOfMinus warns of ${PORT:-8080} in n, whose default is about to be used.
func (x *expander) warnOfMinus(hole setting.Placeholder, n *Node) {
	if hole.Negative() {
		x.warnings = append(x.warnings, Warning{Origin: n.Origin, Text: fmt.Sprintf(
			"the default of ${%s} is negative, since a dash before a digit is a minus; write ${%[1]s:1} for 1, or ${%[1]s:--1} for -1", hole.Key)})
	}
}

// note records that a value has been asked for.
func (x *expander) note(n *Node) {
	if x.reads != nil {
		x.reads[n] = true
	} else {
		n.read.Store(true)
	}
}

// find gives what a placeholder in the innermost value of the chain refers to. One
// that names its own key sees the other sources.
func (x *expander) find(key string) cursor {
	if name, exact := strings.CutPrefix(key, "$"); exact {
		return x.variable(name)
	}
	c := x.tree.wide.at(key)
	if n := c.value(); n != nil && x.isOwn(n) {
		c = x.tree.wide.except(func(n *Node) bool { return x.isOwn(n) || n.defersTo(key) }, key)
	}
	if len(c) == 0 {
		return x.variable(key) // under its full name, if the source has taken off a prefix
	}
	return c
}

// isOwn reports whether n is the value being expanded, a list that holds it, or a
// stronger source's value for the same key that has led to it.
func (x *expander) isOwn(n *Node) bool {
	if len(x.chain) == 0 {
		return false
	}
	last := x.chain[len(x.chain)-1]
	if n.Kind == List && slices.Contains(n.Items, last.node) {
		return true
	}
	i := slices.IndexFunc(x.chain, func(h hop) bool { return h.node == n })
	return i >= 0 && !slices.ContainsFunc(x.chain[i:], func(h hop) bool { return joined(h.key) != joined(last.key) })
}

// defersTo reports whether n is just a placeholder for key. As a value of that
// key it sets nothing, but only has a default of its own.
func (n *Node) defersTo(key string) bool {
	if !strings.HasPrefix(n.Text, "${") {
		return false
	}
	template, _ := n.template()
	hole, ok := template.Lone()
	return ok && joined(hole.Key.String()) == joined(key)
}

// variable finds the strongest variable of exactly that name.
func (x *expander) variable(name string) cursor {
	for t := x.tree; t != nil; t = t.outer {
		for _, m := range slices.Backward(t.root) {
			if n := m.node.Variables[name]; n != nil && !x.isOwn(n) {
				return cursor{unkeyed(n, m.layer)}
			}
		}
	}
	return nil
}

// isStranger reports whether n is a block that a placeholder such as ${USER} has
// met by chance.
func isStranger(key string, n *Node) bool { return n.Kind == Map && setting.LikeVariable(key) }

func (x *expander) lookup(key string) (string, bool, error) {
	c := x.find(key)
	n := c.value()
	if n == nil || isStranger(key, n) {
		return "", false, nil
	}
	if err := c.clash(); err != nil {
		return "", false, err
	}
	if x.note(n); !slices.Contains(x.origins, n.Origin) && len(x.origins) < 8 {
		x.origins = append(x.origins, n.Origin)
	}
	text, err := x.node(x.tree.wideKey(strings.TrimPrefix(key, "$")), n)
	return text, err == nil, err
}

// safe hides an error that could quote part of a secret, taken for a key.
func (x *expander) safe(err error) error {
	var missing *setting.MissingError
	if x.secret && errors.As(err, &missing) && missing.Message == "" {
		return errors.New("a placeholder in a secret value is not set and has no default; set its key, or write $${ for a literal ${")
	}
	return err
}
