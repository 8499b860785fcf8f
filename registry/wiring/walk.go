package wiring

import "math"

// What the edge function of a [Walk] returns in place of a vertex.
const (
	NoMoreEdges = -1
	SkipEdge    = -2
)

// A Walk finds the strongly connected components of a graph of numbered
// vertices. It is Tarjan's algorithm with an explicit stack, since chains can
// be long.
type Walk struct {
	edge   func(from, k int32) int32
	emit   func([]int32)
	place  []int32 // 1 + the vertex's index in open; 0 if unseen
	open   []int32
	frames []walkFrame
}

type walkFrame struct{ vertex, edge, low int32 }

const emitted = math.MaxInt32

// NewWalk prepares a walk. edge gives the k-th target of a vertex. emit gets
// each component after all that it reaches, and must not keep its argument.
func NewWalk(vertices int, edge func(from, k int32) int32, emit func([]int32)) *Walk {
	return &Walk{edge: edge, emit: emit, place: make([]int32, vertices)}
}

// From emits the components that root reaches and that are not yet emitted.
func (w *Walk) From(root int32) {
	if w.place[root] == 0 {
		w.enter(root)
	}
	for len(w.frames) > 0 {
		f := &w.frames[len(w.frames)-1]
		to := w.edge(f.vertex, f.edge)
		f.edge++
		switch {
		case to == NoMoreEdges:
			w.leave()
		case to == SkipEdge:
		case w.place[to] == 0:
			w.enter(to)
		default:
			f.low = min(f.low, w.place[to])
		}
	}
}

func (w *Walk) enter(vertex int32) {
	w.open = append(w.open, vertex)
	w.place[vertex] = int32(len(w.open))
	w.frames = append(w.frames, walkFrame{vertex: vertex, low: w.place[vertex]})
}

func (w *Walk) leave() {
	f := w.frames[len(w.frames)-1]
	w.frames = w.frames[:len(w.frames)-1]
	own := w.place[f.vertex]
	if f.low < own {
		caller := &w.frames[len(w.frames)-1]
		caller.low = min(caller.low, f.low)
		return
	}
	members := w.open[own-1:]
	for _, vertex := range members {
		w.place[vertex] = emitted
	}
	w.emit(members)
	w.open = w.open[:own-1]
}
