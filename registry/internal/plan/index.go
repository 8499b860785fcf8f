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

// hashName takes four bytes at a time, which the compiler loads as one word.
func hashName(name string) uint32 {
	const goldenRatio = 0x9e3779b97f4a7c15
	var hash uint64
	for ; len(name) >= 4; name = name[4:] {
		word := uint32(name[0]) | uint32(name[1])<<8 | uint32(name[2])<<16 | uint32(name[3])<<24
		hash = (hash ^ uint64(word)) * goldenRatio
	}
	for k := range len(name) {
		hash = (hash ^ uint64(name[k])) * goldenRatio
	}
	return uint32(hash >> 32)
}

func (x *nameIndex) bucket(hash uint32) *int32 { return &x.buckets[int(hash>>8)&(len(x.buckets)-1)] }

func (x *nameIndex) add(name string, number int) {
	hash := hashName(name)
	latest := x.bucket(hash)
	x.entries = append(x.entries, nameEntry{hash, int32(number), *latest})
	*latest = int32(len(x.entries))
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
