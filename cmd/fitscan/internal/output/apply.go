package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Temporary files start with a dot, so that the go command ignores them.
const tempPrefix, tempSuffix = ".fit_gen-", ".tmp"

// Apply carries out a plan. Every file is first written under a temporary name
// and then renamed, so that neither a kill nor another run at the same time can
// leave one half-written. If a step fails, the steps before it are undone,
// and the error is a Refusal unless that fails too.
func Apply(files []File) error {
	var t transaction
	if err := t.run(files); err != nil {
		if undoErr := t.undo(); undoErr != nil {
			return fmt.Errorf("%v, and cannot restore the files changed before it: %w", err, undoErr)
		}
		return err
	}
	for _, f := range files {
		sweep(filepath.Dir(f.Path))
		if f.Action == Remove {
			removeEmpty(filepath.Dir(f.Path))
		}
	}
	return nil
}

type transaction struct {
	dirs  []string          // made, outermost first
	temps map[string]string // by final path
	done  []File
}

func (t *transaction) run(files []File) error {
	t.temps = map[string]string{}
	for _, f := range files {
		if f.Action != Create && f.Action != Update {
			continue
		}
		err := t.mkdir(filepath.Dir(f.Path))
		if err == nil {
			t.temps[f.Path], err = stage(f.Path, f.New)
		}
		if err != nil {
			return Refusal{f.Path, cause(err)}
		}
	}
	for _, f := range files {
		var err error
		switch f.Action {
		case Keep:
			continue
		case Remove:
			err = remove(f.Path)
		default:
			err = commit(t.temps[f.Path], f.Path, f.New)
		}
		if err != nil {
			return Refusal{f.Path, cause(err)}
		}
		t.done = append(t.done, f)
	}
	return nil
}

func (t *transaction) mkdir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(dir) == dir {
		return err
	}
	if err := t.mkdir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	t.dirs = append(t.dirs, dir)
	return nil
}

func (t *transaction) undo() error {
	var errs []error
	for _, f := range t.done {
		if f.Action == Create {
			errs = append(errs, remove(f.Path))
			continue
		}
		temp, err := stage(f.Path, f.Old)
		if err == nil {
			err = commit(temp, f.Path, f.Old)
		}
		errs = append(errs, err)
	}
	for _, temp := range t.temps {
		_ = os.Remove(temp) // the next run sweeps up any that stays
	}
	for _, dir := range slices.Backward(t.dirs) {
		_ = os.Remove(dir) // fails if another run has put a file there
	}
	return errors.Join(errs...)
}

// stage writes content beside path, with the permissions that path has.
func stage(path string, content []byte) (temp string, err error) {
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
	}
	temp = filepath.Join(filepath.Dir(path), tempPrefix+rand.Text()+tempSuffix)
	return temp, os.WriteFile(temp, content, mode)
}

// commit renames temp to path. Another run may have swept temp away, taking it
// for the remains of a kill; each does so once, so staging again soon succeeds.
func commit(temp, path string, content []byte) error {
	const attempts = 100
	err := os.Rename(temp, path)
	for i := 0; i < attempts && errors.Is(err, fs.ErrNotExist); i++ {
		if temp, err = stage(path, content); err == nil {
			err = os.Rename(temp, path)
		}
	}
	if err != nil {
		_ = os.Remove(temp) // the next run sweeps it up otherwise
	}
	return err
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// removeEmpty removes dir and its parents for as long as they are empty. A
// module's own folder never is.
func removeEmpty(dir string) {
	for {
		if info, err := os.Lstat(dir); err != nil || !info.IsDir() || os.Remove(dir) != nil {
			return
		}
		dir = filepath.Dir(dir)
	}
}

// sweep removes the temporary files that killed runs left in dir. They do no
// harm, so failing to is no error.
func sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), tempPrefix) && strings.HasSuffix(e.Name(), tempSuffix) {
			_ = os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}
