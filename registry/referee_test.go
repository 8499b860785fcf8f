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
	split  int // the components from here on are in the child
	// takesTurns says that no constructor takes a context, so that two singletons that
	// share a dependency must not be created at once.
	takesTurns bool
	salt       int
	odds       uint32 // one in odds phases fails

	mu       sync.Mutex
	records  map[*part]*record
	breaches []string
	calm     bool // nothing fails any more
}

// A record is what has happened to a part.
type record struct {
	counts            map[string]int  // of the phases that succeeded or must not repeat
	ctx               context.Context // that its constructor got; nil if it is hookless
	request           int             // the number of the scope that it was built in, or 0
	creating, running bool
	doomed            chan struct{} // closed when its destroy hook begins
}

func (r *record) usable() bool { return r.counts["init"] > 0 && r.counts["destroy"] == 0 }

// ended reports whether the part is known to have a context that has ended.
func (r *record) ended() bool { return r.ctx != nil && r.ctx.Err() != nil }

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

func (ref *referee) manner(p *part) manner {
	if k := index(p); k >= 0 {
		return ref.sketch[k].manner
	}
	return ordinary
}

// canLookUp reports whether component k, or anything that it leads to, has a Provider.
func (s sketch) canLookUp(k int) bool {
	for other, node := range s {
		hasProvider := slices.ContainsFunc(node.needs, func(n sketchNeed) bool { return n.wrap == "Provider" })
		if hasProvider && (other == k || s.reaches(k, other, map[int]bool{})) {
			return true
		}
	}
	return false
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
	fate := luck >> 4 % (2 * ref.odds)
	// A setter that fails twice cannot be undone.
	unlucky := fate < 2 && phase != "set" && phase != "serve"
	r := ref.begin(ctx, phase, p)
	switch {
	case phase == "run":
		if unlucky = ref.manner(p) == flaky && p.serial > 1 && fate%2 == 0; !unlucky {
			<-ctx.Done()
		}
	case phase == "serve":
		<-r.doomed
	case phase == "init" && ref.manner(p) == curious:
		ref.lookAround(ctx, p, r.request)
	}
	time.Sleep(time.Duration(luck>>24%4) * time.Millisecond)
	if !ref.end(phase, p, unlucky) {
		return nil
	}
	if fate == 0 {
		panic(errInjected)
	}
	return errInjected
}

func (ref *referee) begin(ctx context.Context, phase string, p *part) *record {
	var created *record
	if phase == "create" {
		created = ref.newRecord(ctx, p)
	}
	ref.mu.Lock()
	defer ref.mu.Unlock()
	if created != nil {
		ref.checkTurn(p)
		ref.records[p] = created
	}
	r := ref.records[p]
	switch phase {
	case "run":
		ref.checkRun(ctx, p)
		r.running = true
	case "destroy", "cleanup", "unregister", "release":
		if r.counts[phase]++; r.running {
			ref.breach("%s of %s while it runs", phase, p)
		}
		if phase == "cleanup" && ref.manner(p) == hookless {
			r.counts["destroy"]++
		} else if phase == "destroy" && r.counts[phase] == 1 {
			close(r.doomed)
		}
	}
	ref.checkHeld(phase, p)
	return r
}

func (ref *referee) newRecord(ctx context.Context, p *part) *record {
	r := &record{counts: map[string]int{}, creating: true, doomed: make(chan struct{})}
	var request requestNumber
	if ref.manner(p) != hookless {
		r.ctx = ctx
		if scope, ok := registry.ScopeFrom(ctx); ok {
			request, _ = registry.Get[requestNumber](scope)
		}
	}
	if ref.flags(p) == gen.Scoped {
		request = p.arg(len(p.held) - 1).(requestNumber)
	}
	r.request = int(request)
	return r
}

// checkTurn checks that no constructor is running that shares a singleton with that of p.
// One that can look up is excused, since it may be waiting for the other.
func (ref *referee) checkTurn(p *part) {
	bound := func(q *part) bool { return index(q) >= 0 && ref.flags(q).Shared() && !ref.sketch.canLookUp(index(q)) }
	if !ref.takesTurns || !bound(p) {
		return
	}
	for q, r := range ref.records {
		shared := func(dep *part) bool { return ref.flags(dep).Shared() && slices.Contains(holds(q), dep) }
		if r.creating && bound(q) && slices.ContainsFunc(holds(p), shared) {
			ref.breach("the constructors of %s and %s overlap", p, q)
		}
	}
}

func (ref *referee) checkRun(ctx context.Context, p *part) {
	if ctx.Err() != nil {
		return
	}
	if ref.records[p].ended() {
		ref.breach("%s runs with a context that has ended", p)
	}
	for q, r := range ref.records {
		if r.running && q.name == p.name && index(p) < ref.split {
			ref.breach("%s runs beside %s", p, q)
		}
	}
}

// lookAround asks the handles of p, which is being built. They must show a singleton
// the graph that it is built from.
func (ref *referee) lookAround(ctx context.Context, p *part, request int) {
	for k, n := range ref.sketch[index(p)].needs {
		if n.target >= index(p) && !ref.flags(p).Shared() {
			continue // it might look itself up without end
		}
		for _, got := range through(ctx, p.arg(k)) {
			if ref.flags(p) != gen.Prototype {
				ref.inspect(got, request, false)
			}
			for _, dep := range holds(p) {
				if dep.name == got.name && ref.flags(p).Shared() && ref.flags(dep).Shared() {
					ref.same(dep, got, p.String())
				}
			}
		}
	}
}

// same checks that someone has got one instance both times.
func (ref *referee) same(first, second *part, who string) {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	if first != second {
		ref.breach("%s gets %s and then %s", who, first, second)
	}
}

// passes checks the interceptor that an instance of a component has passed through.
func (ref *referee) passes(component string, interceptor *part) {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	if !ref.records[interceptor].usable() {
		ref.breach("%s passes through %s, which is gone", component, interceptor)
	}
}

func (ref *referee) end(phase string, p *part, unlucky bool) (fails bool) {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	r := ref.records[p]
	fails, r.creating = unlucky && !ref.calm, false
	switch {
	case phase == "run":
		r.running = false
	case fails:
	case phase == "create" && ref.manner(p) == hookless:
		r.counts["create"], r.counts["init"] = 1, 1
	case phase == "create" || phase == "init" || phase == "register" || phase == "prepare":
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
		if usable && (!r.usable() || flags.Shared() && r.ended()) {
			ref.breach("%s is reached from %s at %v, or its context has ended", q, p, r.counts)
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
		for made, unmade := range map[string]string{"init": "destroy", "create": "cleanup", "prepare": "release"} {
			if r.counts[made] > 1 || r.counts[unmade] > r.counts[made] || r.counts[unmade] < r.counts[made] && !immortal {
				ref.breach("%s ended at %v", p, r.counts)
			}
		}
		if r.running || ref.flags(p).Shared() && r.ctx != nil && !r.ended() {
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
