package load

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// A modFile is the lines of a go.mod or go.work: for each verb, the arguments
// of each of its uses. The go command is left to judge whether they are valid.
type modFile map[string][][]string

func parseModFile(src []byte) modFile {
	file := modFile{}
	block := ""
	for line := range strings.Lines(string(bytes.TrimPrefix(src, bom))) {
		words := modWords(line)
		switch {
		case len(words) == 0:
		case words[0] == ")":
			block = ""
		case block != "":
			file[block] = append(file[block], words)
		case len(words) == 2 && words[1] == "(":
			block = words[0]
		case len(words) > 1 && words[1] != "(":
			file[words[0]] = append(file[words[0]], words[1:])
		}
	}
	return file
}

func modWords(line string) (words []string) {
	for {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "//") {
			return words
		}
		word := line
		if quoted, err := strconv.QuotedPrefix(line); err == nil {
			word, _ = strconv.Unquote(quoted)
			line = line[len(quoted):]
		} else {
			if end := strings.IndexAny(line, " \t()"); end >= 0 {
				word = line[:max(end, 1)]
			}
			word, _, _ = strings.Cut(word, "//")
			line = line[len(word):]
		}
		words = append(words, word)
	}
}

// ownModule reads the go.mod in dir.
func (d *Disk) ownModule(dir string) (*Module, error) {
	path := filepath.Join(dir, "go.mod")
	src, err := d.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file := parseModFile(src)
	if len(file["module"]) == 0 {
		return nil, fmt.Errorf("%s:1:1: no module line; add one, as `go mod init` does", path)
	}
	return &Module{Path: file["module"][0][0], Dir: dir, Own: true, file: file}, nil
}

// findUp returns the nearest directory, from dir upwards, that has the file, or "".
func (d *Disk) findUp(dir, name string) string {
	for {
		if _, err := d.ReadFile(filepath.Join(dir, name)); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			return ""
		}
		dir = filepath.Dir(dir)
	}
}

// usedDirs returns the directories of the modules in a go.work.
func (f modFile) usedDirs(workDir string) (dirs []string) {
	for _, args := range f["use"] {
		dirs = append(dirs, absolute(workDir, args[0]))
	}
	return dirs
}

// ignores reports whether an ignore line of go.mod hides dir from wildcards.
func (m *Module) ignores(dir string) bool {
	rel := filepath.ToSlash(strings.TrimPrefix(dir, m.Dir)) + "/"
	for _, args := range m.file["ignore"] {
		path, rooted := strings.CutPrefix(args[0], "./")
		path = "/" + strings.Trim(path, "/") + "/"
		if strings.HasPrefix(rel, path) || !rooted && strings.Contains(rel, path) {
			return true
		}
	}
	return false
}

func absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}
