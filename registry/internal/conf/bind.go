package conf

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Spec says what to bind.
type Spec struct {
	Component string   // for messages
	Path      []string // of a config field: its block and its key; nil if Template is set
	Aliases   []string // former keys for the last of Path
	Template  string   // of a value; a lone placeholder may bind a list, a map or a struct
	Type      reflect.Type
	Required  bool
	Secret    bool
	Nested    []Nested
	// Relaxed merges the keys of a map that two layers spell in different ways. It
	// is for a block that is passed on to a reader who knows its real types.
	Relaxed bool
}

// Nested holds the directives on a field of a nested struct.
type Nested struct {
	Field       string // the Go path, "DB.Password", through pointers, slices and maps
	Key         string
	Aliases     []string
	Description string
	Required    bool
	Secret      bool
}

// An Error is a value that cannot be bound. It never holds a secret.
type Error struct {
	Origin    string // empty if no source sets the key
	Key       string
	Component string
	Cause     string
}

func (e *Error) Error() string {
	text := e.Key
	if e.Component != "" {
		text += " (for " + e.Component + ")"
	}
	if e.Origin != "" {
		text = e.Origin + ": " + text
	}
	return text + ": " + e.Cause
}

// defaultOrigin is the origin of what a directive itself says.
const defaultOrigin = "default"

// Bind checks all that s asks for, so that applying the result cannot fail.
func (t *Tree) Bind(s Spec) (*Bound, []error) {
	b := newBinder(t.WithSecrets([]Spec{s}).orEmpty(), s)
	root := b.run()
	if len(b.errs) > 0 {
		return nil, b.errs
	}
	return &Bound{root: root, entries: b.entries, secrets: b.hidden, warnings: b.warnings}, nil
}

// A binder walks a type and the configuration side by side.
type binder struct {
	expander
	spec    Spec
	errs    []error
	entries []Entry
	hidden  []string // the texts of the secret entries
}

// A place is where in that walk a value belongs.
type place struct {
	key      string // the full key
	field    string // the Go path, as in Nested
	target   string // the key that a placeholder led to, if one did
	via      string // the origin of the placeholder that led here
	required bool
	secret   bool
	depth    int
}

func (p place) below(key string) place {
	return place{key: key, field: p.field, via: p.via, secret: p.secret, depth: p.depth + 1}
}

func newBinder(t *Tree, s Spec) *binder { return &binder{expander: expander{tree: t}, spec: s} }

func (b *binder) run() *value {
	p := place{required: b.spec.Required, secret: b.spec.Secret}
	var c cursor
	if b.spec.Path != nil {
		p.key, c = b.tree.Key(b.spec.Path...), b.tree.root.at(b.spec.Path...)
		for _, alias := range b.spec.Aliases {
			c = c.over(b.tree.root.at(b.spec.Path[0], alias))
		}
	} else {
		p.key, c = b.templateKey(), cursor{unkeyed(NewText(b.spec.Template, defaultOrigin), 0)}
	}
	b.resolveNested(p)
	return b.bind(c, b.spec.Type, p)
}

// resolveNested spells out the paths of the spec's nested fields.
func (b *binder) resolveNested(p place) {
	b.spec.Nested = slices.Clone(b.spec.Nested)
	for i, n := range b.spec.Nested {
		var ok bool
		if b.spec.Nested[i].Field, ok = fullPath(b.spec.Type, n.Field); !ok {
			b.fail(p, "", "%s has no exported field %s to configure; export it and run fitscan", b.spec.Type, n.Field)
		}
	}
}

// templateKey names a template by the keys in it; its text may be secret.
func (b *binder) templateKey() string {
	t, _ := setting.Parse(b.spec.Template) // bind reports the error
	var keys []string
	for _, hole := range t.Placeholders() {
		if key, ok := hole.Key.Literal(); ok && !slices.Contains(keys, b.tree.wideKey(key)) {
			keys = append(keys, b.tree.wideKey(key))
		}
	}
	if len(keys) == 0 {
		return "value"
	}
	return strings.Join(keys, ", ")
}

func (b *binder) fail(p place, origin, format string, args ...any) *value {
	if origin == defaultOrigin && p.via == "" {
		origin = ""
	}
	if b.lookups <= maxLookups && b.size <= maxExpanded || len(b.errs) == 0 {
		b.errs = append(b.errs, &Error{Origin: p.origin(origin), Key: p.key, Component: b.spec.Component, Cause: fmt.Sprintf(format, args...)})
	}
	return nil
}

// origin adds to a value's origin the placeholder that led to it.
func (p place) origin(origin string) string {
	if p.via == "" || p.via == origin {
		return origin
	}
	return origin + " (via " + p.via + ")"
}

func (b *binder) missing(p place, what string) *value {
	loader := b.tree.loader.orEmpty()
	if !loader.Standard {
		return b.fail(p, "", "%s; set it in a source that is given to registry.WithConfig, since no other file, flag or variable is read", what)
	}
	return b.fail(p, "", "%s; set it in application.yaml or a file that --config names, with --%s=..., or in the variable %s",
		what, p.key, setting.Variable(loader.EnvPrefix, p.key))
}

// bind gives what c sets of a t, or nil if it sets nothing or is at fault.
func (b *binder) bind(c cursor, t reflect.Type, p place) *value {
	if b.lookups++; b.lookups > maxLookups {
		return b.fail(p, c.origin(), "%v", errTooLarge)
	}
	if p.depth > 2*MaxDepth {
		return b.fail(p, c.origin(), "values nest more than %d deep", MaxDepth)
	}
	optional := t.Kind() == reflect.Pointer
	t = deref(t)
	shape := shapeOf(t)
	if shape == structShape || shape == mapShape {
		c = c.withoutStrangers(shape)
	}
	if err := c.clash(); err != nil {
		return b.fail(p, c.origin(), "%v", err)
	}
	for _, m := range c {
		if m.is(Scalar) {
			b.note(m.node)
		}
		if p.secret && b.marks != nil && (m.whole() || shape != scalarShape) {
			mark(b.marks, m.node)
		}
	}
	n := c.value()
	if n != nil && n.Kind == Scalar {
		if v, ok := b.follow(c, t, p); ok {
			return v
		}
	}
	if shape == structShape || shape == mapShape {
		var ok bool
		if c, ok = b.spelledOut(c, &p); !ok {
			return nil
		}
	}
	before := len(b.errs)
	var v *value
	switch {
	case len(c) == 0 && (shape != structShape || optional || p.required):
	case shape == structShape:
		v = b.structure(c, t, p, optional)
	case shape == mapShape:
		v = b.mapping(c, t, p)
	case shape == listShape:
		v = b.list(c, t, p)
	case shape == anyShape:
		v = b.untyped(c, p)
	case n == nil:
	case shape == scalarShape:
		v = b.scalar(n, t, p)
	default:
		return b.fail(p, c.origin(), "type %s cannot be configured; give it an UnmarshalText method", t)
	}
	if v == nil && p.required && len(b.errs) == before {
		return b.missing(p, "required, but not set")
	}
	return v
}

// follow binds what a lone placeholder at c refers to, which may be a block or
// a list. It reports false if c holds anything else.
func (b *binder) follow(c cursor, t reflect.Type, p place) (*value, bool) {
	n := c.value()
	if !strings.HasPrefix(n.Text, "${") {
		return nil, false
	}
	template, _ := n.template() // expanding it reports the error
	hole, ok := template.Lone()
	if !ok || !hole.Plain() && (shapeOf(t) == scalarShape || !b.isCollection(hole)) {
		return nil, false
	}
	b.secret = p.secret
	if err := b.enter(cmp.Or(p.target, p.key), n); err != nil {
		return b.fail(p, n.Origin, "%v", err), true
	}
	defer b.leave()
	key, err := hole.Key.Expand(b.lookup)
	if err != nil {
		return b.fail(p, n.Origin, "%v", b.safe(err)), true
	}
	key, p.secret = strings.TrimSpace(key), b.secret
	shape, directive := shapeOf(t), n.Origin == defaultOrigin
	target := b.find(key)
	if shape == structShape || shape == mapShape {
		target = target.withoutStrangers(shape)
	} else if v := target.value(); shape == scalarShape && v != nil && isStranger(key, v) {
		target = nil
	}
	if _, literal := hole.Key.Literal(); directive && (literal || !p.secret) && (len(target) > 0 || len(b.chain) == 1) {
		p.key = b.tree.wideKey(key)
	}
	if target.value() != nil || len(target) > 0 && shape != scalarShape {
		q, before := p, len(b.errs)
		q.required, q.target = false, b.tree.wideKey(key)
		if !directive && q.via == "" {
			q.via = n.Origin
		}
		// Keys set below the placeholder's own key still override what it gives.
		if v := b.bind(stack(target, c.without(match.whole)), t, q); v != nil || len(b.errs) > before {
			return v, true
		}
	}
	switch {
	case hole.HasDefault:
		b.warnOfMinus(hole, n)
		fallback := &Node{Kind: Scalar, Text: hole.Default.String(), Origin: n.Origin, Shell: n.Shell}
		return b.bind(append(c.without(match.whole), unkeyed(fallback, 0)), t, p), true
	case directive:
		return b.missing(p, "not set, and the placeholder has no default"), true
	}
	return b.fail(p, n.Origin, "%v", b.safe(&setting.MissingError{Key: key})), true
}

// isCollection reports whether the key of hole holds a list or a block.
func (b *binder) isCollection(hole setting.Placeholder) bool {
	key, ok := hole.Key.Literal()
	n := b.tree.wide.at(key).value()
	return ok && n != nil && n.Kind != Scalar && !setting.LikeVariable(key)
}

// text expands n. It gives p as secret if a secret went into the text, and the
// origins of all that did.
func (b *binder) text(n *Node, p *place) (text, origin string, ok bool) {
	b.secret, b.origins = p.secret, nil
	text, err := b.node(cmp.Or(p.target, p.key), n)
	p.secret, origin = b.secret, n.Origin
	if from := strings.Join(b.origins, ", "); from != "" && origin == defaultOrigin {
		origin = from
	} else if from != "" && from != origin {
		origin += " (with " + from + ")"
	}
	if err != nil {
		b.fail(*p, origin, "%v", b.safe(err))
	}
	return text, origin, err == nil
}

func (b *binder) record(p place, text, origin string) {
	if p.secret {
		b.hidden, text = append(b.hidden, text), Mask
	}
	b.entries = append(b.entries, Entry{Key: p.key, Value: text, Origin: p.origin(origin), Secret: p.secret})
}
