package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/fitscan/fit/registry/config/internal/flat"
	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/config/internal/tdsl"
	"github.com/fitscan/fit/registry/config/internal/toml"
	"github.com/fitscan/fit/registry/internal/conf"
)

// extensions are the known formats, the weakest first where Standard finds several.
var extensions = []string{".toml", ".yaml", ".yml", ".json", ".tdsl", ".properties", ".env"}

// File reads a file in the format that its extension names: .yaml, .yml, .json,
// .toml, .tdsl, .properties or .env. A missing file is an error; an empty one is not.
func File(path string) Source {
	return layersFunc(func(l *conf.Loader) ([]conf.Layer, error) {
		data, err := l.ReadFile(path)
		if err != nil {
			return nil, readError(path, err)
		}
		return parse(l, path, data)
	})
}

// FS is [File] for a file in fsys, such as defaults embedded in the program.
// It is not watched for changes.
func FS(fsys fs.FS, path string) Source {
	return layersFunc(func(l *conf.Loader) ([]conf.Layer, error) {
		if fsys == nil {
			return nil, fmt.Errorf("%s: config.FS was given no file system", path)
		}
		f, err := fsys.Open(path)
		if err != nil {
			return nil, readError(path, err)
		}
		defer f.Close()
		data, err := conf.ReadAll(f)
		if err != nil {
			return nil, readError(path, err)
		}
		return parse(l, path, data)
	})
}

func readError(path string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
		err = inner.Err
	}
	return fmt.Errorf("%s: cannot read the configuration: %w", path, err)
}

func parse(l *conf.Loader, path string, data []byte) ([]conf.Layer, error) {
	f := &syntax.File{Name: path}
	text, err := f.Decode(data)
	if err != nil {
		return nil, err
	}
	documents := make([]*conf.Node, 1)
	name := strings.ToLower(filepath.Base(path))
	switch ext := filepath.Ext(name); {
	case ext == ".yaml" || ext == ".yml":
		documents, err = parseYAML(f, text)
	case ext == ".json":
		documents[0], err = parseJSON(f, text)
	case ext == ".tdsl":
		documents[0], err = tdsl.Parse(f, text, tdsl.Lookups{Env: os.LookupEnv, Prop: l.Prop})
	case ext == ".properties":
		documents, err = flat.Properties(f, text)
	case ext == ".env" || strings.HasPrefix(name, ".env."):
		return parseEnv(l, f, text)
	case ext == ".toml":
		documents[0], err = toml.Parse(f, text)
	default:
		err = f.Errorf(0, "unknown configuration format; end the name in one of %s", strings.Join(extensions, ", "))
	}
	if err != nil && strings.HasPrefix(text, "```") {
		err = f.Errorf(1, "the text is in a Markdown fence; remove the lines of backticks")
	}
	if err != nil {
		return nil, err
	}
	return layersOf(l, documents)
}
