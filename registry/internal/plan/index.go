package plan

import (
	"iter"
	"math/bits"
)

// A nameIndex finds numbers by names. It keeps only the names' hashes, so the
// collector need not scan it, and the caller must check what it finds.
type nameIndex struct {
	buckets []int32 // 1 + the index of the latest entry
	entries []nameEntry
}

type nameEntry struct {
	hash         uint32
	number, next int32
}

// newNameIndex returns an index with room for about size names.
func newNameIndex(size int) nameIndex {
	return nameIndex{make([]int32, 1<<bits.Len(uint(size))), make([]nameEntry, 0, size)}
}

// hashName is FNV-1a.
func hashName(name string) uint32 {
	hash := uint32(2166136261)
	for k := range len(name) {
		hash = (hash ^ uint32(name[k])) * 16777619
	}
	return hash
}

func (x *nameIndex) bucket(hash uint32) *int32 { return &x.buckets[int(hash>>8)&(len(x.buckets)-1)] }

func (x *nameIndex) add(name string, number int) {
	hash := hashName(name)
	x.entries = append(x.entries, nameEntry{hash, int32(number), *x.bucket(hash)})
	*x.bucket(hash) = int32(len(x.entries))
}

// find yields the numbers that may have been added under name, the latest first.
func (x *nameIndex) find(name string) iter.Seq[int] {
	return func(yield func(int) bool) {
		hash := hashName(name)
		for at := *x.bucket(hash); at != 0; at = x.entries[at-1].next {
			if e := &x.entries[at-1]; e.hash == hash && !yield(int(e.number)) {
				return
			}
		}
	}
}
