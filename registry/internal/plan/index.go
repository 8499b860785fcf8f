package plan

import (
	"iter"
	"math/bits"

	"github.com/fitscan/fit/registry/internal/typekey"
)

// A hashIndex finds numbers by the hashes of names or types. It has no pointers for the
// collector to scan, and the caller must check what it finds.
type hashIndex struct {
	buckets []int32 // 1 + the index of the latest entry
	entries []hashEntry
}

type hashEntry struct {
	hash         uint32
	number, next int32
}

// newHashIndex returns an index with room for about size numbers.
func newHashIndex(size int) hashIndex {
	return hashIndex{make([]int32, 1<<bits.Len(uint(size))), make([]hashEntry, 0, size)}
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

func hashType(key any) uint32 { return uint32(typekey.IDOf(key).Hash()) }

func (x *hashIndex) bucket(hash uint32) *int32 { return &x.buckets[int(hash>>8)&(len(x.buckets)-1)] }

func (x *hashIndex) add(hash uint32, number int) {
	latest := x.bucket(hash)
	x.entries = append(x.entries, hashEntry{hash, int32(number), *latest})
	*latest = int32(len(x.entries))
}

// find yields the numbers that were added under hash, the latest first.
func (x *hashIndex) find(hash uint32) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := *x.bucket(hash); at != 0; at = x.entries[at-1].next {
			if e := &x.entries[at-1]; e.hash == hash && !yield(int(e.number)) {
				return
			}
		}
	}
}
