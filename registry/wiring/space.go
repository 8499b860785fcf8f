package wiring

import (
	"iter"
	"slices"
	"strings"
	"sync"
)

// A Space is the namespace of one container. Once its graph is resolved it may
// be searched from any number of goroutines.
type Space[T comparable, D Declaration] struct {
	// Path is empty for the root, and otherwise names joined by "/".
	Path   string
	Parent *Space[T, D]
	// Owner is the registrar that owns the space, if one does.
	Owner *Node[T, D]
	// Nodes lists the components, among which requests are decided.
	Nodes []*Node[T, D]
	// Auxiliary lists the nodes that are never candidates, such as decorators,
	// their wrappers and invoked functions.
	Auxiliary []*Node[T, D]
	// Index is the space's place in [Graph.Spaces].
	Index int
	// Types answers for the nodes of this space.
	Types Types[T, D]

	byType    typeIndex
	named     []*Node[T, D] // those of Nodes that have a chosen name or an alias
	namesOnce sync.Once
	byName    map[string][]*Node[T, D]

	decoration *decoration[T, D] // nil if no decorator applies here
	// withLocals holds the packages that have a Local component here or in an ancestor.
	withLocals map[string]bool
	hasListed  bool
}

// All returns Nodes followed by Auxiliary. The result must not be modified.
func (s *Space[T, D]) All() []*Node[T, D] { return append(slices.Clip(s.Nodes), s.Auxiliary...) }

func (s *Space[T, D]) addAuxiliary(n *Node[T, D]) {
	n.Space, s.Auxiliary = s, append(s.Auxiliary, n)
}

func (s *Space[T, D]) add(n *Node[T, D]) {
	n.Space, s.Nodes = s, append(s.Nodes, n)
	e := s.byType.add(s.Types.ID(n.Type))
	if e.last != 0 {
		n.note().sameType, e.sole = s.Nodes[e.last-1], 0
	} else if n.isPlainSingleton() {
		e.sole = int32(len(s.Nodes))
	}
	e.last = int32(len(s.Nodes))
	if n.Flags&Named != 0 || len(n.Aliases()) > 0 {
		s.named = append(s.named, n)
	}
	s.hasListed = s.hasListed || n.Flags&Listed != 0
	if n.Flags&Local != 0 {
		s.noteLocal(n)
	}
}

// isPlainSingleton reports whether no special rule applies to a request that only n can meet.
func (n *Node[T, D]) isPlainSingleton() bool {
	return n.Traits == nil && n.ties == nil && n.Flags&(Default|Derived|Local|Conditional|Prototype|Aggregate|Scoped) == 0
}

// OfType yields the nodes of s that have exactly the type t, the last first.
func (s *Space[T, D]) OfType(t T) iter.Seq[*Node[T, D]] {
	return func(yield func(*Node[T, D]) bool) {
		if last := s.byType.find(s.Types.ID(t)).last; last != 0 {
			for n := s.Nodes[last-1]; n != nil && yield(n) && n.details != nil; n = n.details.sameType {
			}
		}
	}
}

// Named returns the nodes of s with the given name or alias. There are several
// only if they are conditional or the graph has a [Duplicate] problem.
func (s *Space[T, D]) Named(name string) []*Node[T, D] {
	s.namesOnce.Do(s.indexNames)
	return s.byName[name]
}

func (s *Space[T, D]) indexNames() {
	s.byName = make(map[string][]*Node[T, D], len(s.Nodes))
	for _, n := range s.Nodes {
		for _, name := range n.names() {
			if !slices.Contains(s.byName[name], n) {
				s.byName[name] = append(s.byName[name], n)
			}
		}
	}
}

// names lists everything that n answers to. A default name can always be
// spelled with the import path, so that such a request outlives a collision.
func (n *Node[T, D]) names() []string {
	return append([]string{n.Name, n.qualifiedName()}, n.Aliases()...)
}

func (n *Node[T, D]) qualifiedName() string {
	if n.Flags&Named != 0 || n.Package == "" || strings.HasPrefix(n.Name, n.Package+".") {
		return n.Name
	}
	_, identifier, _ := strings.Cut(n.Name, ".")
	return n.Package + "." + identifier
}

// qualify gives each default name that two packages share its import path.
func qualify[T comparable, D Declaration](nodes []*Node[T, D]) {
	if !sharePackageName(nodes) {
		return
	}
	uses := make(map[string]int, len(nodes))
	for _, n := range nodes {
		if n.Flags&Named == 0 {
			uses[n.Name]++
		}
	}
	for _, n := range nodes {
		if uses[n.Name] > 1 {
			n.Name = n.qualifiedName()
		}
	}
}

func sharePackageName[T comparable, D Declaration](nodes []*Node[T, D]) bool {
	paths := map[string]string{}
	var lastName, lastPath string
	for _, n := range nodes {
		if n.Flags&Named != 0 || lastName != "" && n.Package == lastPath && strings.HasPrefix(n.Name, lastName) {
			continue
		}
		name := n.Name[:strings.IndexByte(n.Name, '.')+1]
		if path, ok := paths[name]; ok && path != n.Package {
			return true
		}
		paths[name], lastName, lastPath = n.Package, name, n.Package
	}
	return false
}

// A view walks the spaces that a request can see, nearest first.
type view[T comparable, D Declaration] struct {
	space    *Space[T, D]
	distance int // -1 in a registrar's own child container
}

func viewFrom[T comparable, D Declaration](s *Space[T, D], asker *Node[T, D]) view[T, D] {
	if asker != nil && asker.Inner() != nil {
		return view[T, D]{asker.Inner(), -1}
	}
	return view[T, D]{s, 0}
}

func (v view[T, D]) outer() view[T, D] { return view[T, D]{v.space.Parent, v.distance + 1} }

func (v view[T, D]) sees(n *Node[T, D]) bool {
	return v.distance == 0 || n.Flags&Private == 0 && (v.distance <= 1 || n.Flags&Export != 0)
}
