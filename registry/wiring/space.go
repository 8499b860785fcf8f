package wiring

import (
	"iter"
	"math/bits"
	"slices"
	"strings"
	"sync"
)

// A Space is the namespace of one container. Once its graph is resolved it may
// be searched from any number of goroutines.
type Space[T comparable, D any] struct {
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

	// byType is an open-addressed table of the last node of each type, from
	// which sameType leads to the others.
	byType    []*Node[T, D]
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
	if len(s.Nodes)*2 >= len(s.byType) {
		s.reserve(len(s.Nodes) * 2)
	}
	place := s.place(n.Type)
	n.Space, n.sameType, *place = s, *place, n
	s.Nodes = append(s.Nodes, n)
	s.hasListed = s.hasListed || n.Flags&Listed != 0
	if n.Flags&Local != 0 {
		s.noteLocal(n)
	}
}

// reserve makes room in byType for a number of nodes.
func (s *Space[T, D]) reserve(nodes int) {
	old := s.byType
	s.byType = make([]*Node[T, D], 2<<bits.Len(uint(nodes)))
	for _, n := range old {
		if n != nil {
			*s.place(n.Type) = n
		}
	}
}

// place returns where in byType the nodes of type t are, or else belong.
func (s *Space[T, D]) place(t T) **Node[T, D] { return s.placeAt(t, s.Types.Hash(t)) }

func (s *Space[T, D]) placeAt(t T, hash uint64) **Node[T, D] {
	for at := hash; ; at++ {
		if place := &s.byType[at&uint64(len(s.byType)-1)]; *place == nil || (*place).Type == t {
			return place
		}
	}
}

// OfType yields the nodes of s that have exactly the type t.
func (s *Space[T, D]) OfType(t T) iter.Seq[*Node[T, D]] {
	return func(yield func(*Node[T, D]) bool) {
		for n := *s.place(t); n != nil && yield(n); n = n.sameType {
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
func qualify[T comparable, D any](nodes []*Node[T, D]) {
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

func sharePackageName[T comparable, D any](nodes []*Node[T, D]) bool {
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
type view[T comparable, D any] struct {
	space    *Space[T, D]
	distance int // -1 in a registrar's own child container
}

func viewFrom[T comparable, D any](s *Space[T, D], asker *Node[T, D]) view[T, D] {
	if asker != nil && asker.Inner != nil {
		return view[T, D]{asker.Inner, -1}
	}
	return view[T, D]{s, 0}
}

func (v view[T, D]) outer() view[T, D] { return view[T, D]{v.space.Parent, v.distance + 1} }

func (v view[T, D]) sees(n *Node[T, D]) bool {
	return v.distance == 0 || n.Flags&Private == 0 && (v.distance <= 1 || n.Flags&Export != 0)
}
