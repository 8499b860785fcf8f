package process

import (
	"os"
	"path/filepath"
	"time"
)

// A Folder is the private folder of one run of a plugin.
type Folder string

// HostSocket is where the host listens.
func (f Folder) HostSocket() string { return filepath.Join(string(f), "host") }

// PluginSocket is where the plugin listens.
func (f Folder) PluginSocket() string { return filepath.Join(string(f), "plugin") }

// copy is the place for a copy of the executable. Windows needs the extension.
func (f Folder) copy() string { return filepath.Join(string(f), "fit-plugin.exe") }

// Remove deletes the folder, and nothing in it that the host has not put there.
// Both sides call it, so the files may be gone already.
func (f Folder) Remove() {
	for _, path := range []string{f.HostSocket(), f.PluginSocket(), f.copy(), string(f)} {
		_ = os.Remove(path)
	}
}

func newFolder() (Folder, error) {
	const roomy = 70 // the path of a socket has about 100 bytes
	parent, err := filepath.Abs(os.TempDir())
	if err != nil || len(parent) > roomy && filepath.Separator == '/' {
		parent = "/tmp"
	}
	_ = os.MkdirAll(parent, 0o700) // a cleaner may have taken it too; MkdirTemp reports a failure
	dir, err := os.MkdirTemp(parent, "fit-")
	return Folder(dir), err
}

// touch makes the folder look new to a cleaner of old temporary files. It fails if
// a socket is gone.
func (f Folder) touch() error {
	now := time.Now()
	for _, path := range []string{f.HostSocket(), f.PluginSocket(), string(f)} {
		if _, err := os.Lstat(path); os.IsNotExist(err) {
			return err
		}
		_ = os.Chtimes(path, now, now) // a precaution only
	}
	return nil
}
