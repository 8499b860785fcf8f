package config

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Dir reads a folder with one key per file, as Kubernetes and Docker mount secrets
// and config maps. The files db.password, DB_PASSWORD and db/password all set
// db.password, to their content less one final line end. Names that start with a
// dot are skipped, and a missing folder is an error.
//
// The values are secret, and hold no placeholders.
func Dir(path string) Source {
	return sourceFunc(func(l *conf.Loader) (*conf.Node, error) { return readDir(l, path, nil) })
}

// readDir reads dir, which lies within the outer folders.
func readDir(l *conf.Loader, dir string, outer []os.FileInfo) (*conf.Node, error) {
	_, _ = l.ReadFile(dir) // notes the names in it, so that a watcher sees a new key
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, readError(dir, err)
	}
	block := conf.NewMap(dir)
	var errs []error
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(dir, entry.Name())
		if strings.HasPrefix(name, ".") {
			continue
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			if slices.ContainsFunc(outer, func(o os.FileInfo) bool { return os.SameFile(o, info) }) {
				return nil, readError(path, errors.New("it links to a folder that holds it"))
			}
			inner, err := readDir(l, path, append(outer, info))
			if err != nil {
				return nil, err
			}
			block.Add(name, conf.Nesting, inner)
			continue
		}
		text, err := l.ReadValue(path)
		if err != nil {
			errs = append(errs, readError(path, err))
		}
		style := conf.Nesting
		if strings.Contains(name, "_") && !strings.Contains(name, ".") {
			style = conf.Variable
		}
		block.Add(name, style, &conf.Node{Kind: conf.Scalar, Text: setting.Escape(text), Origin: path, Secret: true})
	}
	return block, errors.Join(errs...)
}
