package config

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Env reads the environment variables that start with prefix and an underscore.
// With the prefix "SHOP", SHOP_HTTP_READ_TIMEOUT sets http.readTimeout.
//
// With an empty prefix it reads all of them, so ${HOME} works, and a variable
// that matches no key is not reported. Values hold no placeholders.
func Env(prefix string) Source {
	style := conf.Ambient
	if prefix != "" {
		style, prefix = conf.Variable, strings.TrimSuffix(prefix, "_")+"_"
	}
	return sourceFunc(func(*conf.Loader) (*conf.Node, error) {
		root := conf.NewMap("environment")
		// Backward, so that of http_port and HTTP_PORT the usual spelling wins.
		for _, variable := range slices.Backward(slices.Sorted(slices.Values(os.Environ()))) {
			name, value, _ := strings.Cut(variable, "=")
			if len(name) > len(prefix) && strings.EqualFold(name[:len(prefix)], prefix) {
				root.Add(name[len(prefix):], style, conf.NewText(setting.Escape(value), "variable "+name))
			}
		}
		return root, nil
	})
}

// Args reads --key=value from command-line arguments such as os.Args[1:].
// A bare --key means true. It skips all other arguments, and those after --.
func Args(args []string) Source { return argsSource(slices.Clone(args)) }

type argsSource []string

// pairs gives each key and its value.
func (a argsSource) pairs() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for _, arg := range a {
			if arg == "--" {
				return
			}
			flag, ok := strings.CutPrefix(arg, "--")
			key, value, hasValue := strings.Cut(flag, "=")
			if !hasValue {
				value = "true"
			}
			if ok && !yield(key, value) {
				return
			}
		}
	}
}

func (a argsSource) Layers(*conf.Loader) ([]conf.Layer, error) {
	root := conf.NewMap("arguments")
	for key, value := range a.pairs() {
		if key == "" {
			return nil, errors.New("argument --=: the key is missing; write --key=value")
		}
		if strings.Count(key, ".") > conf.MaxDepth {
			return nil, fmt.Errorf("argument --%.40s: the key nests deeper than the limit of %d", key, conf.MaxDepth)
		}
		root.Add(key, conf.Nesting, conf.NewText(value, "argument --"+key))
	}
	return []conf.Layer{{Root: root}}, nil
}

func (a argsSource) Props() map[string]string {
	props := map[string]string{}
	for key, value := range a.pairs() {
		props[setting.Fold(key)] = value
	}
	return props
}
