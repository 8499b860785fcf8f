package config

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/config/internal/flat"
	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
)

// notSettings are the endings of files that are plainly not meant to be read.
var notSettings = []string{
	".go", ".exe", ".test", ".log", ".md", ".pid", ".db", ".sock", ".lock", ".service",
	".example", ".sample", ".dist", ".template", ".tmpl", ".bak", ".old", ".orig", ".swp", ".tmp",
}

// otherNames are what other libraries call a program's file.
var otherNames = []string{"app", "config", "settings"}

// survey notes the profiles that have a file in the folder, and warns of each file
// that looks like configuration but that no source has read.
func (s standard) survey(l *conf.Loader, profiles []string) {
	listed, _ := os.ReadDir(cmp.Or(s.dir, ".")) // a folder that is not there has nothing to warn of
	for _, entry := range listed {
		name, path := strings.ToLower(entry.Name()), filepath.Join(s.dir, entry.Name())
		ext := filepath.Ext(name)
		base, known := strings.TrimSuffix(name, ext), slices.Contains(extensions, ext)
		var advice string
		switch profile, ok := strings.CutPrefix(base, "application-"); {
		case entry.IsDir() || slices.Contains(notSettings, ext) || strings.HasSuffix(name, "~") || strings.Contains(name, ".schema."):
		case ok && known:
			l.KnowProfile(profile)
		case name == ".env" && !isExported(path):
			advice = "rename it application.env, or pass --config=" + path
		case name == ".env.local" && !isExported(path):
			advice = "pass --config=" + path
		case slices.ContainsFunc(profiles, func(p string) bool { return strings.EqualFold(name, ".env."+p) }) && !isExported(path):
			advice = "rename it application-" + ext[1:] + ".env, or pass --config=" + path
		case known && slices.Contains(otherNames, base) && !wasRead(l, path):
			l.WarnIfMeant(File(path), path, "the file is not read; rename it application"+ext+", or pass --config="+path)
		case known && (strings.HasPrefix(base, "application.") || strings.HasPrefix(base, "application_")):
			advice = "a profile's file is called application-" + base[len("application."):] + ext
		case !known && (strings.HasPrefix(name, "application.") || ok && ext != ""):
			advice = "end its name in one of " + strings.Join(extensions, ", ")
		}
		if advice != "" && !wasRead(l, path) {
			l.Warn(path, "the file is not read; "+advice)
		}
	}
}

func wasRead(l *conf.Loader, path string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(l.Files(), func(f conf.FileState) bool {
		other, err := os.Stat(f.Path)
		return err == nil && os.SameFile(info, other)
	})
}

// isExported reports whether every variable of a .env file is in the environment,
// as it is when Compose or a shell has read the file.
func isExported(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > conf.MaxFileSize {
		return false
	}
	f := &syntax.File{Name: path}
	data, readErr := os.ReadFile(path)
	text, decodeErr := f.Decode(data)
	variables, parseErr := flat.Env(f, text)
	return cmp.Or(readErr, decodeErr, parseErr) == nil && !slices.ContainsFunc(variables, func(v flat.Variable) bool {
		_, set := os.LookupEnv(v.Name)
		return !set
	})
}
