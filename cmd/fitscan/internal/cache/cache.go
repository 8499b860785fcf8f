// Package cache keeps data between runs of one build of fitscan, in the user's
// cache folder. A cache only saves time, so whatever goes wrong is a miss.
package cache

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// maxAge is how long an entry is kept after it was last written.
const maxAge = 30 * 24 * time.Hour

// Dir returns the path of a folder for the key in one section of the cache.
func Dir(section string, key ...string) (string, error) {
	root, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", key))
	return filepath.Join(root, "fitscan", section, fmt.Sprintf("%x", sum[:16])), nil
}

// Trim removes the old entries beside the one at path.
func Trim(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, e := range entries {
		if info, err := e.Info(); err == nil && time.Since(info.ModTime()) > maxAge {
			_ = os.RemoveAll(filepath.Join(filepath.Dir(path), e.Name()))
		}
	}
}

// An Entry is the place for one value. The zero Entry never holds any.
type Entry struct {
	path  string
	build string
}

// Open returns the entry for a key.
func Open(key ...string) Entry {
	path, err := Dir("scan", key...)
	if err != nil || buildID() == "" {
		return Entry{}
	}
	return Entry{path, buildID()}
}

// Get returns the value that this build last put, or nil if there is none or
// it is damaged.
func (e Entry) Get() []byte {
	data, err := os.ReadFile(e.path)
	if err != nil || len(data) < sha256.Size || !bytes.Equal(data[:sha256.Size], e.seal(data[sha256.Size:])) {
		return nil
	}
	return data[sha256.Size:]
}

// Put stores a value. A write that is cut short, or mixed with that of another
// run, breaks the seal, so it need not be atomic.
func (e Entry) Put(value []byte) {
	if e.path == "" || os.MkdirAll(filepath.Dir(e.path), 0o700) != nil {
		return
	}
	if _, err := os.Stat(e.path); err != nil {
		Trim(e.path) // only when the cache grows
	}
	_ = os.WriteFile(e.path, append(e.seal(value), value...), 0o600)
}

func (e Entry) seal(value []byte) []byte {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q ", e.build, filepath.Base(e.path))
	sum.Write(value)
	return sum.Sum(nil)
}

// buildID identifies this program by its content, since builds from a checkout
// share one version. It is empty if the program cannot be read. Two checksums
// that processors compute directly take a fraction of the time of one hash.
var buildID = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	a, b := crc32.NewIEEE(), crc32.New(crc32.MakeTable(crc32.Castagnoli))
	size, err := io.Copy(io.MultiWriter(a, b), f)
	if err != nil {
		return ""
	}
	return fmt.Sprint(size, a.Sum32(), b.Sum32())
})
