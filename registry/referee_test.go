//go:build go1.25

package registry_test

import (
	"context"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// A referee is the reference model of the random tests. It keeps a record of each part,
// delays and fails some phases, and notes each breach of the container's promises.
type referee struct {
	sketch sketch
	salt   int
	odds   uint32 // one in odds phases fails

	mu       sync.Mutex
	records  map[*part]*record
	breaches []string
	calm     bool // nothing fails any more
}

// A record is what has happened to a part.
type record struct {
	counts  map[string]int  // of the phases that succeeded or must not repeat
	ctx     context.Context // that its constructor got
	request int             // the number of the scope that it was built in, or 0
	running bool
}

func (r *record) usable() bool { return r.counts["init"] > 0 && r.counts["destroy"] == 0 }

// A requestNumber is supplied to each scope.
type requestNumber int

// index returns the place of p's component in the sketch, or -1 if it is a bystander.
func index(p *part) int {
	k := -1
	_, _ = fmt.Sscanf(p.name, "c%d", &k)
	return k
}

func (ref *referee) flags(p *part) gen.Flags {
	if k := index(p); k >= 0 {
		return ref.sketch[k].flags
	}
	return 0
}

// reaches reports whether component a leads to b. A Provider counts only if it
// is of an aggregate, which must outlive its owner.
func (s sketch) reaches(a, b int, seen map[int]bool) bool {
	if a == len(s) || seen[a] {
		return false
	}
	seen[a] = true
	for _, n := range s[a].needs {
		owned := n.target < len(s) && s[n.target].flags == gen.Aggregate
		if (n.wrap != "Provider" || owned) && (n.target == b || s.reaches(n.target, b, seen)) {
			return true
		}
	}
	return false
}

// holds lists the parts that p has been given directly or in a collection.
func holds(p *part) (all []*part) {
	for k := range p.held {
		switch v := p.arg(k).(type) {
		case *part:
			all = append(all, v)
		case []*part:
			all = append(all, v...)
		case map[string]*part:
			all = slices.AppendSeq(all, maps.Values(v))
		}
	}
	return all
}

func (ref *referee) breach(format string, args ...any) {
	ref.breaches = append(ref.breaches, fmt.Sprintf(format, args...))
}

// hook is every phase of every part. A part's dependencies must be usable from the
// beginning of a phase to its end.
func (ref *referee) hook(ctx context.Context, phase string, p *part) error {
	h := fnv.New32a()
	fmt.Fprint(h, ref.salt, phase, p)
	luck := h.Sum32()
	ref.begin(ctx, phase, p)
	if phase == "run" {
		<-ctx.Done()
	}
	time.Sleep(time.Duration(luck>>24%4) * time.Millisecond)
	fate := luck >> 4 % (2 * ref.odds)
	// A setter that fails twice cannot be undone.
	if !ref.end(phase, p, fate < 2 && phase != "set" && phase != "run") {
		return nil
	}
	if fate == 0 {
		panic(errInjected)
	}
	return errInjected
}

func (ref *referee) begin(ctx context.Context, phase string, p *part) {
	var request requestNumber
	if scope, ok := registry.ScopeFrom(ctx); ok && phase == "create" {
		request, _ = registry.Get[requestNumber](scope)
	}
	ref.mu.Lock()
	defer ref.mu.Unlock()
	if phase == "create" {
		ref.records[p] = &record{counts: map[string]int{}, ctx: ctx, request: int(request)}
	}
	r := ref.records[p]
	switch phase {
	case "run":
		r.running = true
	case "destroy", "cleanup", "unregister":
		if r.counts[phase]++; r.running {
			ref.breach("%s of %s while it runs", phase, p)
		}
	}
	if phase == "run" && ctx.Err() == nil && ref.flags(p).Shared() && r.ctx.Err() != nil {
		ref.breach("%s runs with a context that has ended", p)
	}
	ref.checkHeld(phase, p)
}

func (ref *referee) end(phase string, p *part, unlucky bool) (fails bool) {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	r := ref.records[p]
	fails = unlucky && !ref.calm
	if phase == "run" {
		r.running = false
	} else if !fails && (phase == "create" || phase == "init" || phase == "register") {
		r.counts[phase]++
	}
	ref.checkHeld(phase, p)
	return fails
}

func (ref *referee) checkHeld(phase string, p *part) {
	if phase == "set" || phase == "cleanup" && ref.records[p].counts["init"] == 0 {
		return // it may be in the middle of a cycle or an update
	}
	for _, dep := range holds(p) {
		if index(p) >= 0 && ref.sketch.reaches(index(dep), index(p), map[int]bool{}) {
			continue // within a cycle, someone has to be first
		}
		if r := ref.records[dep]; !r.usable() {
			ref.breach("%s of %s with %s at %v", phase, p, dep, r.counts)
		}
	}
}

// inspect checks a part that a caller has got, and all that it holds. request is the
// caller's scope, and with usable set nothing may have been destroyed.
func (ref *referee) inspect(p *part, request int, usable bool) {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	seen := map[*part]bool{}
	var visit func(*part, int)
	visit = func(q *part, request int) {
		if seen[q] {
			return
		}
		seen[q] = true
		r, flags := ref.records[q], ref.flags(q)
		if flags.Shared() {
			request = 0
		}
		if r.request != 0 && r.request != request && flags != gen.Prototype {
			ref.breach("%s, of request %d, is reached from %s in request %d", q, r.request, p, request)
		}
		if usable && (!r.usable() || flags.Shared() && r.ctx.Err() != nil) {
			ref.breach("%s is reached from %s at %v, with the context %v", q, p, r.counts, r.ctx.Err())
		}
		for _, dep := range holds(q) {
			visit(dep, request)
		}
	}
	visit(p, request)
}

func (ref *referee) calmDown() {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	ref.calm = true
}

// verdict checks that whatever was made and kept was unmade exactly once.
func (ref *referee) verdict() []string {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	hasPrototype := slices.ContainsFunc(ref.sketch, func(n sketchNode) bool { return n.flags == gen.Prototype })
	registrations := 0
	for p, r := range ref.records {
		immortal := ref.flags(p) == gen.Prototype || ref.flags(p) == gen.Aggregate && hasPrototype
		for made, unmade := range map[string]string{"init": "destroy", "create": "cleanup"} {
			if r.counts[made] > 1 || r.counts[unmade] > r.counts[made] || r.counts[unmade] < r.counts[made] && !immortal {
				ref.breach("%s ended at %v", p, r.counts)
			}
		}
		if r.running || ref.flags(p).Shared() && r.ctx.Err() == nil {
			ref.breach("%s still runs, or its context has not ended", p)
		}
		if strings.HasPrefix(p.name, "registrar") {
			registrations += r.counts["register"] - r.counts["unregister"]
		}
	}
	if registrations != 0 {
		ref.breach("Register was called %d times more than Unregister", registrations)
	}
	return ref.breaches
}
