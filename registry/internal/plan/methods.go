package plan

import (
	"math/bits"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/fitscan/fit/registry/internal/typekey"
)

// A methodIndex lists a space's nodes by the hashes of their methods' names,
// which keeps matching interfaces from being quadratic. A collision only adds a
// candidate to test, so it needs no strings, and the collector need not scan it.
type methodIndex struct {
	once     sync.Once
	buckets  []int32 // 1 + the index of the first entry
	entries  []methodEntry
	unlisted []*Node
}

type methodEntry struct {
	hash       uint32
	node, next int32
}

// hashName is FNV-1a.
func hashName(name string) uint32 {
	hash := uint32(2166136261)
	for k := range len(name) {
		hash = (hash ^ uint32(name[k])) * 16777619
	}
	return hash
}

func (x *methodIndex) bucket(hash uint32) *int32 { return &x.buckets[int(hash>>8)&(len(x.buckets)-1)] }

func (v *View) indexMethods() {
	x, nodes := &v.methods, v.Space.Nodes
	x.buckets, x.entries = make([]int32, 1<<bits.Len(uint(len(nodes)))), make([]methodEntry, 0, len(nodes)*5/4)
	for k, n := range slices.Backward(nodes) { // so that the chains run forward
		if n.Data.Roles&methodsListed == 0 {
			x.unlisted = append(x.unlisted, n)
			continue
		}
		for rest := n.Data.Def.Methods; rest != ""; {
			var name string
			name, rest, _ = strings.Cut(rest, " ")
			hash := hashName(name)
			x.entries = append(x.entries, methodEntry{hash, int32(k), *x.bucket(hash)})
			*x.bucket(hash) = int32(len(x.entries))
		}
	}
}

// implementers lists the nodes of v that implement iface, which has the method.
func (v *View) implementers(iface reflect.Type, method string) []*Node {
	var found []*Node
	if method != "" {
		found = v.indexed(iface, hashName(method))
	}
	if len(found) > 0 {
		return found
	}
	for _, n := range v.Space.Nodes { // the lists of methods may be stale
		if typekey.Type(n.Type).Implements(iface) {
			found = append(found, n)
		}
	}
	return found
}

func (v *View) indexed(iface reflect.Type, hash uint32) (found []*Node) {
	x, nodes := &v.methods, v.Space.Nodes
	x.once.Do(v.indexMethods)
	for at := *x.bucket(hash); at != 0; at = x.entries[at-1].next {
		switch k := x.entries[at-1].node; {
		case x.entries[at-1].hash != hash || !typekey.Type(nodes[k].Type).Implements(iface):
		case found == nil:
			found = nodes[k : k+1 : k+1]
		case found[len(found)-1] != nodes[k]:
			found = append(found, nodes[k])
		}
	}
	listed := len(found)
	for _, n := range x.unlisted {
		if typekey.Type(n.Type).Implements(iface) {
			found = append(found, n)
		}
	}
	if len(found) > listed {
		slices.SortFunc(found, func(a, b *Node) int { return int(a.ID - b.ID) })
	}
	return found
}

func exported(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return unicode.IsUpper(first)
}
