package cache

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func open(t *testing.T) Entry {
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	e := Open("a", "b")
	e.Put([]byte("value"))
	require.Equal(t, "value", string(e.Get()))
	return e
}

func TestOtherKeysAndBuildsMiss(t *testing.T) {
	e := open(t)
	assert.Nil(t, Open("a b").Get())
	assert.Nil(t, Entry{e.path, "another build"}.Get())
	assert.Nil(t, Entry{}.Get())
}

func TestDamageIsAMiss(t *testing.T) {
	e := open(t)
	data, err := os.ReadFile(e.path)
	require.NoError(t, err)
	for i := range data {
		flipped := append([]byte(nil), data...)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{data[:i], flipped} {
			require.NoError(t, os.WriteFile(e.path, damaged, 0o600))
			assert.Nil(t, e.Get())
		}
	}
}

func TestOldEntriesAreRemoved(t *testing.T) {
	e := open(t)
	Open("second").Put(nil)
	require.FileExists(t, e.path)
	old := time.Now().Add(-maxAge - time.Hour)
	require.NoError(t, os.Chtimes(e.path, old, old))
	Open("third").Put(nil)
	assert.NoFileExists(t, e.path)
}

func TestFingerprint(t *testing.T) {
	type node struct {
		words []string
		n     int
		flag  bool
		next  *node
	}
	seen := map[Sum]bool{}
	for _, v := range []node{{}, {words: []string{}}, {words: []string{"a", "b"}}, {words: []string{"ab", ""}}, {n: 1}, {flag: true}, {next: &node{}}, {next: &node{n: 1}}} {
		sum, ok := Fingerprint(v)
		require.True(t, ok)
		assert.False(t, seen[sum], "%+v", v)
		seen[sum] = true
	}
	again, _ := Fingerprint(node{next: &node{n: 1}})
	assert.True(t, seen[again])

	cycle := &node{}
	cycle.next = cycle
	for _, v := range []any{cycle, map[int]int{}, func() {}} {
		_, ok := Fingerprint(v)
		assert.False(t, ok)
	}
}
