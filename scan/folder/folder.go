// Package folder answers questions about paths for all parts of fitscan.
package folder

import (
	"os"
	"path/filepath"
	"strings"
)

// Within reports whether path is dir or lies below it. Both must be clean.
func Within(dir, path string) bool {
	rest, ok := strings.CutPrefix(path, dir)
	return ok && dir != "" && (rest == "" || os.IsPathSeparator(rest[0]) || os.IsPathSeparator(dir[len(dir)-1]))
}

// Module returns the nearest folder at or above dir that has a go.mod, or "" if
// there is none. dir must be absolute and clean, and need not exist.
func Module(dir string) string { return ModuleIn(os.ReadFile, dir) }

// ModuleIn is Module for the files that read gives.
func ModuleIn(read func(path string) ([]byte, error), dir string) string {
	for below := ""; dir != below; dir, below = filepath.Dir(dir), dir {
		if _, err := read(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	return ""
}
