package conf

import (
	"maps"
	"slices"
)

// Mask is shown in place of a secret.
const Mask = "******"

// WithSecrets gives t with the values that specs call secret masked wherever
// else they turn up, as through a placeholder. So are the values they are made
// from. Views that Under takes of the result keep the secrets.
func (t *Tree) WithSecrets(specs []Spec) *Tree {
	if t == nil || !slices.ContainsFunc(specs, Spec.hasSecret) {
		return t
	}
	marks := map[*Node]bool{}
	maps.Copy(marks, t.secrets)
	plain := *t
	plain.secrets = nil
	for _, s := range specs {
		if s.hasSecret() {
			b := newBinder(&plain, s)
			b.marks = marks
			b.run()
		}
	}
	plain.secrets = marks
	return &plain
}

func (s Spec) hasSecret() bool {
	return s.Secret || slices.ContainsFunc(s.Nested, func(n Nested) bool { return n.Secret })
}

// mark adds n and all below it to marks.
func mark(marks map[*Node]bool, n *Node) {
	if marks[n] {
		return
	}
	marks[n] = true
	for _, item := range n.Items {
		mark(marks, item)
	}
	for _, f := range n.fields {
		mark(marks, f.node)
	}
}
