package process

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/fitscan/fit/registry/internal/writing"
)

// ErrUnfinished means that the executable was written to while it was being loaded.
var ErrUnfinished = errors.New("the file is still being written")

// A program is an executable as it was when it was loaded.
type program struct {
	path string
	info fs.FileInfo
	// private says that the file at path is never run itself.
	private bool
	// kept is an open copy, and so outlasts the removal of its folder. It is nil before
	// the first run, and if the file can be run but not copied.
	kept   *os.File
	keptIn Folder
}

// Same reports whether a and b are one unchanged file, or are both absent.
func Same(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && os.SameFile(a, b)
}

// prepare returns the file to run, which it may have to put into folder. The original
// is preferred, since a plugin may look for other files beside it.
func (p *program) prepare(folder Folder) (string, error) {
	first := p.info == nil
	if first {
		if err := p.keep(folder); err != nil && (p.private || p.info == nil) {
			return "", err
		}
	}
	switch {
	case !p.private && (p.kept == nil || p.unchanged()):
		return p.path, nil
	case first:
		return folder.copy(), nil
	}
	return folder.copy(), writeExecutable(folder.copy(), io.NewSectionReader(p.kept, 0, math.MaxInt64))
}

func (p *program) unchanged() bool {
	now, err := os.Stat(p.path)
	return err == nil && Same(p.info, now) && p.info.Mode() == now.Mode() && !writing.InProgress(p.path)
}

// keep copies the file into folder, and holds the copy open.
func (p *program) keep(folder Folder) (err error) {
	if p.info, err = os.Stat(p.path); err != nil {
		return err
	}
	if !p.info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	source, err := os.Open(p.path)
	if err != nil {
		return err
	}
	defer source.Close()
	switch err = writeExecutable(folder.copy(), source); {
	case err != nil:
	case !p.unchanged():
		err = ErrUnfinished
	case truncated(source, p.info.Size()):
		err = errors.New("the file is only the beginning of a program")
	default:
		p.kept, err = os.Open(folder.copy())
		p.keptIn = folder
	}
	if err != nil {
		_ = os.Remove(folder.copy()) // it may not have been made
	}
	return err
}

func (p *program) close() {
	if p.kept != nil {
		_ = p.kept.Close() // it was only read
		p.keptIn.Remove()  // Windows could not while the file was open
	}
}

func writeExecutable(path string, content io.Reader) error {
	target, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o700)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, content)
	return errors.Join(err, target.Close())
}
