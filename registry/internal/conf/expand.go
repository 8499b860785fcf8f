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
	tree    *Tree
	chain   []hop    // the values being expanded, outermost first
	origins []string // of the values that placeholders gave
	secret  bool     // a secret has gone into the text
	marks   map[*Node]bool
	lookups int
	size    int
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
	x.secret = x.secret || x.tree.secrets[n]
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
	if x.size += len(n.Text); x.size > maxExpanded {
		return "", errTooLarge
	}
	if !strings.Contains(n.Text, "${") {
		return n.Text, nil
	}
	t, err := setting.Parse(n.Text)
	if err != nil {
		return "", err
	}
	return t.Expand(x.lookup)
}

func (x *expander) lookup(key string) (string, bool, error) {
	c := x.tree.wide.at(key)
	n := c.value()
	if n == nil {
		return "", false, nil
	}
	if !slices.Contains(x.origins, n.Origin) && len(x.origins) < 8 {
		x.origins = append(x.origins, n.Origin)
	}
	text, err := x.node(x.tree.wideKey(key), n)
	return text, err == nil, err
}

// safe hides an error that could quote part of a secret, taken for a key.
func (x *expander) safe(err error) error {
	var missing *setting.MissingError
	if x.secret && errors.As(err, &missing) {
		return errors.New("a placeholder in a secret value is not set and has no default; set its key, or write $${ for a literal ${")
	}
	return err
}
