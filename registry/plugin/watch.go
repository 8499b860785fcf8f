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
	"time"

	"github.com/fitscan/fit/registry/plugin/internal/process"
)

// watchInterval is the time between two looks at a watched folder.
const watchInterval = 200 * time.Millisecond

// Watch keeps the executables in a folder loaded, as [Host.Exec] would, until ctx
// ends or the container stops; what it has loaded then stays. A file is loaded, or
// replaces its plugin, when it has stopped changing, and a deleted one is unloaded.
// Hidden files, and those that are not executable, are left alone.
//
// Whoever can write to the folder can run code as the host. Watch fails only if it
// cannot begin. Later errors are logged, and the old plugin serves on.
func (h *Host) Watch(ctx context.Context, dir string) error {
	router, err := h.router()
	var files listing
	if err == nil {
		files, err = list(dir)
	}
	if err != nil {
		return fmt.Errorf("cannot watch for plugins: %w", err)
	}
	w := &watcher{host: h, tried: listing{}}
	tick := time.NewTicker(watchInterval)
	defer tick.Stop()
	for before, unreadable := files, false; ; {
		if err == nil {
			err, before, unreadable = w.apply(ctx, before, files), files, false
		} else if unreadable {
			err = nil // once is enough
		} else {
			unreadable = true
		}
		if err != nil && ctx.Err() == nil {
			router.Logger().ErrorContext(ctx, "cannot follow the plugin folder", "folder", dir, "error", err)
		}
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

// same reports whether a and b are one unchanged file, or are both absent.
func same(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && os.SameFile(a, b)
}

type watcher struct {
	host *Host
	// tried holds each file as it was when it was last loaded, or failed to.
	tried listing
	// loaded holds the plugins that came from the folder.
	loaded []*entry
}

// apply acts on the files that are the same in two listings, and so have settled.
// It loads before it unloads, so that renaming a file leaves no gap.
func (w *watcher) apply(ctx context.Context, before, now listing) error {
	var paths []string
	for _, path := range slices.Sorted(maps.Keys(now)) {
		if same(before[path], now[path]) && !same(w.tried[path], now[path]) {
			paths, w.tried[path] = append(paths, path), now[path]
		}
	}
	maps.DeleteFunc(w.tried, func(path string, _ fs.FileInfo) bool { return now[path] == nil })
	starting, cancel := context.WithTimeout(ctx, process.StartTimeout)
	defer cancel()
	errs := w.host.exec(starting, paths, true, func(e *entry) error {
		for _, other := range w.loaded {
			if path := other.status.Path; w.serves(other) && other.path == e.path && path != e.status.Path && now[path] != nil {
				return fmt.Errorf("the plugin %q is already loaded from %s; replace or delete that file", e.status.Name, path)
			}
		}
		w.loaded = append(w.loaded, e)
		return nil
	})
	w.loaded = slices.DeleteFunc(w.loaded, func(e *entry) bool { return !w.serves(e) })
	for i, e := range w.loaded {
		path := e.status.Path
		deleted := before[path] == nil && now[path] == nil
		// The file now holds a plugin of another name.
		superseded := slices.ContainsFunc(w.loaded[i+1:], func(later *entry) bool { return later.status.Path == path })
		if deleted || superseded {
			errs = append(errs, w.host.Unload(ctx, e.status.Name))
		}
		if now[path] == nil && !deleted {
			w.retry()
		}
	}
	return errors.Join(errs...)
}

// retry forgets the files that are not loaded, since one that was refused for its
// name may now take the place of a file that is gone.
func (w *watcher) retry() {
	maps.DeleteFunc(w.tried, func(path string, _ fs.FileInfo) bool {
		return !slices.ContainsFunc(w.loaded, func(e *entry) bool { return e.status.Path == path })
	})
}

// serves reports whether e is still the plugin of its name.
func (w *watcher) serves(e *entry) bool {
	w.host.mu.Lock()
	defer w.host.mu.Unlock()
	return w.host.current[e.status.Name] == e
}
