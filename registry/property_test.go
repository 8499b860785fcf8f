package registry_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/fnv"
	"os"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fitscan/fit/registry/gen"
)

// seeded makes rapid repeat itself, unless FIT_RANDOM is set to explore.
func seeded(t *testing.T, checks string) {
	if os.Getenv("FIT_RANDOM") == "" {
		require.NoError(t, flag.Set("rapid.seed", "1"))
		require.NoError(t, flag.Set("rapid.checks", checks))
	}
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
}

// A sketch is a random graph.
type sketch []sketchNode

type sketchNode struct {
	flags gen.Flags
	needs []sketchNeed
}

type sketchNeed struct {
	target        int    // len(sketch) for one that does not exist
	wrap          string // "", "Provider" or "Ref"
	field, setter bool
	optional      bool
}

func nameOf(k int) string { return fmt.Sprint("c", k) }

// drawSketch mostly draws needs that the rules allow, and each other kind with
// a chance of one in wild.
func drawSketch(t *rapid.T, wild int) sketch {
	s := make(sketch, rapid.IntRange(1, 9).Draw(t, "size"))
	for k := range s {
		s[k].flags = rapid.SampledFrom([]gen.Flags{0, 0, 0, gen.Lazy, gen.Lazy, gen.Prototype, gen.Aggregate, gen.Scoped}).Draw(t, "flags")
	}
	for k := range s {
		for range rapid.IntRange(0, 3).Draw(t, "needs") {
			n := sketchNeed{target: rapid.IntRange(0, len(s)).Draw(t, "target"), optional: rapid.Bool().Draw(t, "optional")}
			n.wrap = rapid.SampledFrom([]string{"", "", "", "Provider", "Ref"}).Draw(t, "wrap")
			via := rapid.IntRange(0, 3).Draw(t, "via")
			n.field, n.setter = via == 2, via == 3
			if rapid.IntRange(1, wild).Draw(t, "wild") == wild || s.tame(k, n) {
				s[k].needs = append(s[k].needs, n)
			}
		}
	}
	return s
}

func (s sketch) tame(k int, n sketchNeed) bool {
	if n.target == len(s) || n.target == k {
		return n.optional
	}
	from, to := s[k].flags, s[n.target].flags
	switch {
	case n.wrap == "Ref" && !to.Shared(), n.wrap == "" && to == gen.Scoped && from != gen.Scoped:
		return false
	case n.target > k:
		return from.Shared() && (n.wrap == "Provider" || to.Shared() && (n.field || n.setter))
	}
	return true
}

func (s sketch) rig() *rig {
	r := newRig()
	for k, node := range s {
		var needs []gen.Need
		for _, n := range node.needs {
			need := map[string]func(string) gen.Need{"": takes, "Provider": provider, "Ref": ref}[n.wrap](nameOf(n.target))
			for _, qualifier := range []struct {
				on    bool
				apply func(gen.Need) gen.Need
			}{{n.field, field}, {n.setter, setter}, {n.optional, optional}} {
				if qualifier.on {
					need = qualifier.apply(need)
				}
			}
			needs = append(needs, need)
		}
		r.add(nameOf(k), node.flags, needs...)
	}
	return r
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

// A referee watches the phases of all parts, fails some, and notes each breach
// of the container's promises.
type referee struct {
	sketch sketch
	salt   int
	odds   uint32 // one in odds phases fails
	// racing says that a stop may overtake a lookup, which it waits for only if
	// that builds a singleton.
	racing   bool
	mu       sync.Mutex
	counts   map[*part]map[string]int // of the phases that succeeded or must not repeat
	breaches []string
}

var errInjected = errors.New("injected")

func index(p *part) (k int) {
	_, _ = fmt.Sscanf(p.name, "c%d", &k)
	return k
}

func (ref *referee) hook(_ context.Context, phase string, p *part) error {
	runtime.Gosched()
	h := fnv.New32a()
	fmt.Fprint(h, ref.salt, phase, p)
	fate := h.Sum32() >> 4 % (2 * ref.odds)
	fails := fate < 2 && phase != "set" // a setter that fails twice cannot be undone
	ref.note(phase, p, fails)
	if fails && fate == 0 {
		panic(errInjected)
	} else if fails {
		return errInjected
	}
	return nil
}

func (ref *referee) note(phase string, p *part, fails bool) {
	ref.mu.Lock()
	defer ref.mu.Unlock()
	if ref.counts[p] == nil {
		ref.counts[p] = map[string]int{}
	}
	if !fails || phase == "destroy" || phase == "cleanup" {
		ref.counts[p][phase]++
	}
	if phase == "set" || phase == "cleanup" || ref.racing && !ref.sketch[index(p)].flags.Shared() {
		return
	}
	for k := range p.held {
		dep := p.dep(k)
		if dep == nil || ref.sketch.reaches(index(dep), index(p), map[int]bool{}) {
			continue // within a cycle, someone has to be first
		}
		if ref.counts[dep]["init"] == 0 || ref.counts[dep]["destroy"] > 0 {
			ref.breaches = append(ref.breaches, fmt.Sprintf("%s of %s with %s at %v", phase, p, dep, ref.counts[dep]))
		}
	}
}

// verdict checks that whatever was made and kept was unmade exactly once.
func (ref *referee) verdict() []string {
	ofPrototype := func(p *part) bool {
		for k, node := range ref.sketch {
			if node.flags == gen.Prototype && (k == index(p) || ref.sketch[index(p)].flags == gen.Aggregate) {
				return true
			}
		}
		return false
	}
	for p, counts := range ref.counts {
		for made, unmade := range map[string]string{"init": "destroy", "create": "cleanup"} {
			if counts[made] > 1 || counts[unmade] > counts[made] || counts[unmade] < counts[made] && !ofPrototype(p) {
				ref.breaches = append(ref.breaches, fmt.Sprintf("%s ended at %v", p, counts))
			}
		}
	}
	return ref.breaches
}
