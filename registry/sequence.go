package registry

import "slices"

// A sequence tells which instances of a list, which comes dependents first, are free to
// end: those whose dependents have ended, and all that have a rank before theirs.
type sequence struct {
	list    []*instance
	holds   [][]int // by index, the later indexes that wait for it
	waitsOn []int   // by index, the number of earlier ones that it still waits for
	// The indexes below limit have been offered to free or counted in waitsOn. left of
	// them have not ended.
	limit, left int
	free        []int
}

func newSequence(list []*instance, c calls) *sequence {
	q := &sequence{list: list, holds: make([][]int, len(list)), waitsOn: make([]int, len(list))}
	later := map[*slot][]int{}
	for k, i := range slices.Backward(list) {
		n := i.node.Load()
		c.eachDependency(n, func(held *node, _ bool) {
			for _, at := range later[slotOf(held)] {
				q.holds[k] = append(q.holds[k], at)
				q.waitsOn[at]++
			}
		})
		later[slotOf(n)] = append(later[slotOf(n)], k)
	}
	q.nextRank()
	return q
}

func (q *sequence) nextRank() {
	for from := q.limit; q.limit < len(q.list) && rankOf(q.list[q.limit]) == rankOf(q.list[from]); q.limit++ {
		if q.left++; q.waitsOn[q.limit] == 0 {
			q.free = append(q.free, q.limit)
		}
	}
}

// take returns the indexes that have become free since the last call.
func (q *sequence) take() []int {
	free := q.free
	q.free = nil
	return free
}

// ended notes the end of an instance that was free.
func (q *sequence) ended(k int) {
	for _, at := range q.holds[k] {
		if q.waitsOn[at]--; q.waitsOn[at] == 0 && at < q.limit {
			q.free = append(q.free, at)
		}
	}
	if q.left--; q.left == 0 {
		q.nextRank()
	}
}
