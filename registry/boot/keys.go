package boot

import (
	"reflect"
	"strings"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Key is a configuration key that a program reads.
type Key struct {
	// Name has <name> for any key of a map, and [0] for any item of a list.
	Name string
	// Type is the Go type, less any pointer to it: "bool", "[]string", "time.Duration".
	Type string
	// Default is empty for a secret, and for a config field unless that is in a
	// prefix= struct whose constructor takes nothing.
	Default string
	// Variable is the environment variable that sets it.
	Variable         string
	Description      string
	Required, Secret bool
}

// Keys lists the keys that --help shows, sorted, for a program that declares its own
// flags from them. It reads no configuration, and calls no constructor but those that
// [Key.Default] comes from. Of the options, [EnvPrefix] and those that add
// components have an effect.
func Keys(module *registry.Module, opts ...registry.Option) ([]Key, error) {
	var prefix string
	c, err := registry.New(module, append(opts[:len(opts):len(opts)], func(o *setup.Options) {
		o.ForContainer().Sources, prefix = nil, o.ForContainer().EnvPrefix
	})...)
	if err != nil {
		return nil, err
	}
	p, err := planOf(c)
	if err != nil {
		return nil, err
	}
	var keys []Key
	for _, k := range p.Keys() {
		typeName := strings.ReplaceAll(strings.TrimLeft(k.Type.String(), "*"), "interface {}", "any")
		if k.Type.Kind() == reflect.Bool {
			typeName = "bool"
		} else if collection, _, unnamed := strings.Cut(typeName, "struct {"); unnamed {
			typeName = collection + "struct"
		}
		keys = append(keys, Key{k.Name, typeName, k.Default, setting.Variable(prefix, k.Name), k.Description, k.Required, k.Secret})
	}
	return keys, nil
}

// planOf resolves the graph of a container that has not started.
func planOf(c *registry.Container) (*plan.Plan, error) {
	router, err := registry.Get[route.Router](c)
	if err != nil {
		return nil, err
	}
	return router.(plan.Holder).Plan(), nil
}
