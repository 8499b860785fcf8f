package conf

import (
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// Limits on what a source may hold.
const (
	MaxFileSize = 8 << 20   // bytes in a file
	MaxDepth    = 200       // blocks and lists inside one another, or segments in a key
	MaxNodes    = 1_000_000 // values in a source, with aliases expanded
)

// A Source gives layers of configuration. Package config has all of them.
type Source interface {
	// Layers reads the source afresh and gives its layers, the weakest first.
	Layers(*Loader) ([]Layer, error)
}

// A PropSource is a source whose keys TDSL's prop() can read.
type PropSource interface {
	Source
	Props() map[string]string
}

// A Layer is a map of keys or, if Profiled is set, a place for the layers that
// depend on the profiles which all other layers select.
type Layer struct {
	Root     *Node
	Profiled func(profiles []string) ([]Layer, error)
}

// A Loader is what the sources of one [Load] share.
type Loader struct {
	// EnvPrefix is that of the variables that are read, for messages.
	EnvPrefix string
	// Standard says that the standard files, variables and flags are among the sources.
	Standard bool

	props map[string]string
	asked []string // the keys given to Prop
	// profiles are those that a file or a document is meant for.
	profiles []string
	warnings []Warning
	unread   []unreadFile

	// mu guards files, which grows after the load when a binding follows NAME_FILE.
	mu    sync.Mutex
	files map[string]string
}

func (l *Loader) orEmpty() *Loader {
	if l == nil {
		return &Loader{}
	}
	return l
}

// KnowProfile notes that a source has something for the profile.
func (l *Loader) KnowProfile(name string) { l.profiles = append(l.profiles, name) }

// Warn notes something in a source that has no effect.
func (l *Loader) Warn(origin, text string) {
	l.warnings = append(l.warnings, Warning{Origin: origin, Text: text})
}

// Files lists every path that has been read or looked for so far, sorted. A watcher
// needs them even if the load has failed, to wait for them to be mended.
func (l *Loader) Files() []FileState {
	l.mu.Lock()
	defer l.mu.Unlock()
	var files []FileState
	for _, path := range slices.Sorted(maps.Keys(l.files)) {
		files = append(files, FileState{Path: path, Hash: l.files[path]})
	}
	return files
}

// Load reads and merges sources, the later winning. It joins all their errors.
func Load(sources []Source) (*Tree, error) {
	if len(sources) == 0 {
		return nil, nil
	}
	l := &Loader{props: map[string]string{}, files: map[string]string{}}
	for _, s := range sources {
		if p, ok := s.(PropSource); ok {
			maps.Copy(l.props, p.Props())
		}
	}
	var layers []Layer
	var errs []error
	for i, s := range sources {
		if s == nil {
			errs = append(errs, fmt.Errorf("configuration source %d is nil", i+1))
			continue
		}
		more, err := s.Layers(l)
		layers, errs = append(layers, more...), append(errs, err)
	}
	profiles, err := newTree(layers).profiles()
	errs = append(errs, err)
	all, profileErr := underProfiles(layers, profiles)
	errs = append(errs, profileErr)
	t := newTree(all)
	t.files, t.loader = l.Files(), l
	if now, _ := t.profiles(); err == nil && !slices.Equal(now, profiles) {
		errs = append(errs, fmt.Errorf("%s: a profile's file or document cannot change the profile; set it in another source", t.profileKey().origin()))
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return t, nil
}

// underProfiles replaces each profiled layer by what it holds for the profiles.
func underProfiles(layers []Layer, profiles []string) ([]Layer, error) {
	var all []Layer
	var errs []error
	for _, layer := range layers {
		if layer.Profiled == nil {
			all = append(all, layer)
			continue
		}
		more, err := layer.Profiled(profiles)
		more, inner := underProfiles(more, profiles) // a profile's file may have documents for others
		all, errs = append(all, more...), append(errs, err, inner)
	}
	return all, errors.Join(errs...)
}

// Prop gives the value of a command-line key.
func (l *Loader) Prop(key string) (string, bool) {
	l.asked = append(l.asked, strings.TrimLeft(key, "-"))
	value, ok := l.props[setting.Fold(strings.TrimLeft(key, "-"))]
	return value, ok
}

// ReadFile reads a file and notes its state for [Loader.Files]. A folder cannot be
// read, but its state is that of the names in it.
func (l *Loader) ReadFile(path string) ([]byte, error) {
	data, hash, err := readFile(path)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.files[path] = hash
	return data, err
}

// The hashes of files that have no content to hash.
const (
	Absent     = "absent"
	Unreadable = "unreadable"
)

// A FileState is a path that was read or looked for.
type FileState struct {
	Path string
	Hash string // of the content, or Absent or Unreadable
}

// StateOf gives the state that a [Load] would now note for path.
func StateOf(path string) FileState {
	_, hash, _ := readFile(path)
	return FileState{Path: path, Hash: hash}
}

func readFile(path string) (data []byte, hash string, err error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, Absent, fs.ErrNotExist
	}
	if err != nil {
		return nil, Unreadable, err
	}
	defer f.Close()
	if data, err = ReadAll(f); err == nil {
		return data, hashOf(data), nil
	}
	names, notListed := f.Readdirnames(0)
	if notListed != nil {
		return nil, Unreadable, err
	}
	slices.Sort(names)
	return nil, hashOf([]byte(strings.Join(names, "/"))), err
}

func hashOf(data []byte) string {
	// The hash only tells one version of a file from the next, so it need not be
	// a cryptographic one, which every program would then have to link.
	sum := fnv.New128a()
	sum.Write(data)
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// ReadAll reads r, but no further than [MaxFileSize].
func ReadAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxFileSize+1))
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", MaxFileSize>>20)
	}
	return data, err
}

// Vanished lists the files that previous read and that t looked for in vain.
// A file that t had no use for, as after a change of profile, is not listed.
func (t *Tree) Vanished(previous *Tree) []string {
	var gone []string
	for _, f := range previous.orEmpty().files {
		// A file found under other letter case is looked for under the usual one once it is gone.
		missed := func(now FileState) bool { return now.Hash == Absent && strings.EqualFold(now.Path, f.Path) }
		if f.Hash != Absent && slices.ContainsFunc(t.orEmpty().files, missed) {
			gone = append(gone, f.Path)
		}
	}
	return gone
}
