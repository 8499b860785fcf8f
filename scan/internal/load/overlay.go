package load

import (
	"encoding/json"
	"fmt"
)

// readOverlay applies the -overlay of GOFLAGS to the Disk. The go command tells
// which files an overlay gives a package, but not where their text is.
func (w *world) readOverlay() error {
	name := w.env.flag("overlay")
	if name == "" {
		return nil
	}
	text, err := w.disk.ReadFile(absolute(w.dir, name))
	var file struct{ Replace map[string]string }
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	if err != nil {
		return fmt.Errorf("cannot read -overlay=%s of GOFLAGS: %w", name, err)
	}
	files := map[string][]byte{}
	for path, replacement := range file.Replace {
		var src []byte // an empty name deletes the file
		if replacement != "" {
			if src, err = w.disk.ReadFile(absolute(w.dir, replacement)); err != nil {
				return fmt.Errorf("cannot read what -overlay=%s of GOFLAGS puts in place of %s: %w", name, path, err)
			}
		}
		files[absolute(w.dir, path)] = src
	}
	w.disk.overlay = merged(files, w.disk.overlay)
	return nil
}
