package registry_test

import (
	"fmt"
	"reflect"

	"pgregory.net/rapid"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// A sketch is a random graph.
type sketch []sketchNode

type sketchNode struct {
	flags gen.Flags
	needs []sketchNeed
	// untagged makes it the one that a request by type alone gets.
	untagged bool
	manner   manner
}

// A manner is what a component of a random program does besides holding its needs.
type manner string

const (
	ordinary manner = "ordinary"
	hookless manner = "hookless" // has only a constructor and its cleanup, which the container has shortcuts for
	curious  manner = "curious"  // asks its handles while it is initialized
	worker   manner = "worker"   // has a run method that takes a context
	flaky    manner = "flaky"    // is a worker whose run method may fail
	listener manner = "listener" // has a run method that only its destroy hook ends
)

type sketchNeed struct {
	target        int    // len(sketch) for one that does not exist
	wrap          string // "", "Provider" or "Ref"
	field, setter bool
	optional      bool
	// shape, if it is set, takes the place of wrap: one of the keys of shapes.
	shape string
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

// shapes are the compositions of handles and collections. A collection has one element,
// which its tag picks.
var shapes = map[string]any{
	"[]":               (*[]*part)(nil),
	"map":              (*map[string]*part)(nil),
	"Provider[]":       (*registry.Provider[[]*part])(nil),
	"[]Provider":       (*[]registry.Provider[*part])(nil),
	"ProviderProvider": (*registry.Provider[registry.Provider[*part]])(nil),
	"ProviderMap":      (*registry.Provider[map[string]*part])(nil),
	"mapProvider":      (*map[string]registry.Provider[*part])(nil),
	"ProviderRef":      (*registry.Provider[registry.Ref[*part]])(nil),
	"mapRef":           (*map[string]registry.Ref[*part])(nil),
	"Ref[]":            (*registry.Ref[[]*part])(nil),
	"[]Ref":            (*[]registry.Ref[*part])(nil),
}

func tagOf(k int) any {
	return reflect.Zero(reflect.PointerTo(reflect.ArrayOf(k, reflect.TypeFor[bool]()))).Interface()
}

func (s sketch) rig() *rig {
	r := newRig()
	for k, node := range s {
		var needs []gen.Need
		for _, n := range node.needs {
			need := map[string]func(string) gen.Need{"": takes, "Provider": provider, "Ref": ref}[n.wrap](nameOf(n.target))
			if n.shape != "" {
				if need = (gen.Need{Type: shapes[n.shape]}); !s[n.target].untagged {
					need.Tag = tagOf(n.target)
				}
			}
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
		if more := r.add(nameOf(k), node.flags, needs...); !node.untagged {
			more.Tags = gen.Types{tagOf(k)}
		}
	}
	return r
}
