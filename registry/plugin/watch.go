package plugin

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/internal/writing"
	"github.com/fitscan/fit/registry/plugin/internal/process"
)

const (
	// watchInterval is the time between two looks at a watched folder.
	watchInterval = 200 * time.Millisecond
	// The pause before a file that has failed is tried again doubles between these.
	firstRetry, longestRetry = time.Second, 30 * time.Second
)

// Watch keeps the executables in a folder loaded, as [Host.Exec] would, until ctx
// ends or the container stops; what it has loaded then stays. A file is loaded, or
// replaces its plugin, when it has stopped changing and nobody is writing it, and a
// deleted one is unloaded. Hidden files, and those that are not executable, are left alone.
//
// Whoever can write to the folder can run code as the host. Watch fails only if it
// cannot begin. Later errors are logged, and the old plugin serves on. A plugin that fails
// to start, or takes longer than StartTimeout, is tried again.
func (h *Host) Watch(ctx context.Context, dir string) error {
	router, err := h.router()
	var files listing
	if err == nil {
		files, err = list(dir)
	}
	if err != nil {
		return fmt.Errorf("cannot watch for plugins: %w", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	w := &watcher{ctx: ctx, host: h, router: router, dir: dir, now: files, files: map[string]*watchedFile{}, owners: map[string]string{}}
	defer w.wait()
	defer cancel()
	tick := time.NewTicker(watchInterval)
	defer tick.Stop()
	for unreadable := false; ; {
		if err == nil {
			w.apply(files)
		} else if !unreadable { // once is enough
			w.log(err)
		}
		unreadable = err != nil
		select {
		case <-ctx.Done():
			return nil
		case <-tick.C:
		}
		if _, err := h.router(); err != nil {
			return nil
		}
		files, err = list(dir)
	}
}

// A listing holds the executables of a folder, by path.
type listing map[string]fs.FileInfo

func list(dir string) (listing, error) {
	entries, err := os.ReadDir(dir)
	files := listing{}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		info, err := os.Stat(path) // follows a link
		if err != nil || !info.Mode().IsRegular() || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		if info.Mode()&0o111 != 0 || runtime.GOOS == "windows" && strings.EqualFold(filepath.Ext(path), ".exe") {
			files[path] = info
		}
	}
	return files, err
}

// A watcher never waits for a plugin, so one that hangs keeps it from no other file.
type watcher struct {
	ctx    context.Context
	host   *Host
	router route.Router
	dir    string

	files map[string]*watchedFile
	// loaded holds the plugins that came from the folder.
	loaded  []*entry
	unloads sync.WaitGroup

	// Launches read these. Only the watcher's own goroutine writes now.
	mu  sync.Mutex
	now listing
	// owners holds the path of the file that has, or is starting, the plugin of each name.
	owners map[string]string
}

// A watchedFile is one version of a file, and the tries to load it.
type watchedFile struct {
	info fs.FileInfo
	// launch is the try that is under way, if there is one, and cancel ends it.
	launch *launch
	cancel context.CancelFunc
	// name is that of its plugin, once that is known.
	name string
	// err is that of the last try. There is another at retryAt, unless that is zero.
	err     error
	retryAt time.Time
	pause   time.Duration
}

// errNameTaken matches the error for a file whose plugin is loaded from another file.
var errNameTaken = errors.New("replace or delete that file")

// apply acts on the files that are the same as at the last look, and so have settled.
func (w *watcher) apply(now listing) {
	before := w.now
	w.mu.Lock()
	w.now = now
	w.mu.Unlock()
	for path, f := range w.files {
		changed := !process.Same(f.info, now[path])
		if f.launch != nil && isClosed(f.launch.done) {
			w.settle(f, changed)
		}
		if changed && f.launch != nil {
			f.cancel()
		} else if changed {
			delete(w.files, path)
		}
	}
	w.loaded = slices.DeleteFunc(w.loaded, func(e *entry) bool { return !w.serves(e) })
	w.disown()
	w.load(before, now)
	w.unload(before, now)
}

// settle takes note of a launch that has ended.
func (w *watcher) settle(f *watchedFile, changed bool) {
	l, last := f.launch, f.err
	f.cancel()
	f.launch, f.err, f.retryAt = nil, l.err, time.Time{}
	if l.first != nil {
		f.name = l.first.Name
	}
	switch {
	case l.err == nil:
		w.loaded = append(w.loaded, l.entry)
		return
	case !errors.Is(l.err, process.ErrNoPlugin) && !errors.Is(l.err, errNameTaken):
		f.pause = min(max(2*f.pause, firstRetry), longestRetry)
		f.retryAt = time.Now().Add(f.pause)
	}
	if !changed && !errors.Is(l.err, process.ErrUnfinished) && (last == nil || last.Error() != l.err.Error()) {
		w.log(l.err)
	}
}

// load begins to load the files that are new, or are due another try.
func (w *watcher) load(before, now listing) {
	var launches []*launch
	for _, path := range slices.Sorted(maps.Keys(now)) {
		f := w.files[path]
		due := f == nil || f.launch == nil && !f.retryAt.IsZero() && !time.Now().Before(f.retryAt)
		if !due || !process.Same(before[path], now[path]) || writing.InProgress(path) {
			continue
		}
		if f == nil {
			f = &watchedFile{info: now[path]}
			w.files[path] = f
		}
		ctx, cancel := context.WithCancel(w.ctx)
		f.launch, f.cancel = w.host.launchFile(ctx, w.router, path), cancel
		f.launch.watched = func(name string) error { return w.claim(name, path) }
		launches = append(launches, f.launch)
	}
	if len(launches) > 0 {
		startAll(launches)
	}
}

// claim makes the file at path the owner of a name, unless another that still exists is.
func (w *watcher) claim(name, path string) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if owner := w.owners[name]; owner != path && w.now[owner] != nil {
		return fmt.Errorf("the plugin %q is already loaded from %s; %w", name, owner, errNameTaken)
	}
	w.owners[name] = path
	return nil
}

// disown frees the names whose files are gone or have no such plugin, and lets the files
// that were refused for one of them try again.
func (w *watcher) disown() {
	w.mu.Lock()
	defer w.mu.Unlock()
	maps.DeleteFunc(w.owners, func(name, path string) bool {
		f := w.files[path]
		serves := slices.ContainsFunc(w.loaded, func(e *entry) bool { return e.status.Name == name && e.status.Path == path })
		return w.now[path] == nil || !serves && (f == nil || f.launch == nil)
	})
	for _, e := range w.loaded { // one whose successor has failed
		if w.owners[e.status.Name] == "" && w.now[e.status.Path] != nil {
			w.owners[e.status.Name] = e.status.Path
		}
	}
	for _, f := range w.files {
		if errors.Is(f.err, errNameTaken) && w.owners[f.name] == "" {
			f.retryAt = time.Now()
		}
	}
}

// unload unloads the plugins whose files are gone, or now hold a plugin of another name.
// One that may be about to be replaced stays, so that renaming a file leaves no gap.
func (w *watcher) unload(before, now listing) {
	var kept []*entry
	for i, e := range w.loaded {
		name, path := e.status.Name, e.status.Path
		deleted := before[path] == nil && now[path] == nil
		superseded := slices.ContainsFunc(w.loaded[i+1:], func(later *entry) bool { return later.status.Path == path })
		if !deleted && !superseded || w.mayReplace(name) {
			kept = append(kept, e)
			continue
		}
		w.unloads.Add(1)
		go func() {
			defer w.unloads.Done()
			w.log(w.host.Unload(w.ctx, name))
		}()
	}
	w.loaded = kept
}

// mayReplace reports whether a launch is under way that is, or may be, of that name.
func (w *watcher) mayReplace(name string) bool {
	for _, f := range w.files {
		if l := f.launch; l != nil && (!isClosed(l.opened) || l.first != nil && l.first.Name == name) {
			return true
		}
	}
	return false
}

// serves reports whether e is still the plugin of its name.
func (w *watcher) serves(e *entry) bool {
	w.host.mu.Lock()
	defer w.host.mu.Unlock()
	return w.host.current[e.status.Name] == e
}

func (w *watcher) log(err error) {
	if err != nil && w.ctx.Err() == nil {
		w.router.Logger().ErrorContext(w.ctx, "cannot follow the plugin folder", "folder", w.dir, "error", err)
	}
}

// wait returns when all that the watcher has begun has ended.
func (w *watcher) wait() {
	for _, f := range w.files {
		if f.launch != nil {
			<-f.launch.done
		}
	}
	w.unloads.Wait()
}
