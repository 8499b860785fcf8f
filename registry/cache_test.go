package registry

import (
	"reflect"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/internal/typekey"
)

func TestTheTypeCacheLosesNothingToConcurrentWriters(t *testing.T) {
	const writers, each = 4, 2000
	var keys []any
	for k := range writers * each {
		keys = append(keys, typekey.For(reflect.ArrayOf(k, reflect.TypeFor[struct{}]())))
	}
	var cache typeCache
	var all sync.WaitGroup
	for w := range writers {
		all.Add(1)
		go func() {
			defer all.Done()
			for _, key := range keys[w*each:][:each] {
				cache.add(key, link{})
			}
		}()
	}
	all.Wait()
	for _, key := range keys {
		assert.NotNil(t, cache.find(key))
	}
}
