package config

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
)

// Standard is the layering that a generated Main uses. From weak to strong:
//
//   - application.* in dir, in any format that [File] reads
//   - application-<profile>.* in dir, for each profile in turn
//   - the files named by --config=path or --config path, which must exist
//   - the environment, without a prefix
//   - the other flags in args, as [Args] reads them
//
// The profiles are the key profile, which any source but a profile's own file may set.
func Standard(dir string, args []string) Source {
	return standard{dir: dir}.ForMain(conf.ParseFlags(args), "")
}

type standard struct {
	flags
	dir, envPrefix string
	named          []string
}

// ForMain implements [conf.MainSource].
func (s standard) ForMain(all []conf.Flag, envPrefix string) Source {
	s = standard{dir: s.dir, envPrefix: envPrefix}
	for _, f := range all {
		switch {
		case f.Key != "config":
			s.flags = append(s.flags, f)
		case f.Form == conf.Bare:
			s.named = append(s.named, "")
		default:
			s.named = append(s.named, f.Value)
		}
	}
	return s
}

func (s standard) Layers(l *conf.Loader) ([]conf.Layer, error) {
	l.EnvPrefix, l.Standard = s.envPrefix, true
	layers, err := s.files(l, "application")
	errs := []error{err}
	layers = append(layers, conf.Layer{Profiled: func(profiles []string) ([]conf.Layer, error) {
		return s.profiled(l, profiles)
	}})
	var sources []Source
	for _, path := range s.named {
		if path == "" {
			errs = append(errs, errors.New("argument --config: the path is missing; write --config=path"))
			continue
		}
		sources = append(sources, File(path))
	}
	for _, source := range append(sources, Env(s.envPrefix), s.flags) {
		more, err := source.Layers(l)
		layers, errs = append(layers, more...), append(errs, err)
	}
	return layers, errors.Join(errs...)
}

func (s standard) profiled(l *conf.Loader, profiles []string) ([]conf.Layer, error) {
	var layers []conf.Layer
	var errs []error
	for _, profile := range profiles {
		if strings.ContainsAny(profile, `/\`) { // it names no file in dir
			continue
		}
		more, err := s.files(l, "application-"+profile)
		layers, errs = append(layers, more...), append(errs, err)
	}
	s.survey(l, profiles)
	return layers, errors.Join(errs...)
}

// files reads the files in dir that are called base plus a known extension.
func (s standard) files(l *conf.Loader, base string) ([]conf.Layer, error) {
	listed, _ := os.ReadDir(cmp.Or(s.dir, ".")) // only to find other letter case
	var layers []conf.Layer
	var errs []error
	for _, ext := range extensions {
		name := base + ext
		if !slices.ContainsFunc(listed, func(e fs.DirEntry) bool { return e.Name() == name }) {
			if i := slices.IndexFunc(listed, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), name) }); i >= 0 {
				name = listed[i].Name()
			}
		}
		path := filepath.Join(s.dir, name)
		data, err := l.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			errs = append(errs, readError(path, err))
			continue
		}
		more, err := parse(l, path, data)
		layers, errs = append(layers, more...), append(errs, err)
	}
	return layers, errors.Join(errs...)
}
