package config

import (
	"os"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/config/internal/flat"
	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Env reads the environment variables that start with prefix and an underscore.
// With the prefix "SHOP", SHOP_HTTP_READ_TIMEOUT sets http.readTimeout.
//
// With an empty prefix it reads all of them, so ${HOME} works, and a variable
// that matches no key is not reported. Values hold no placeholders.
//
// NAME_FILE gives NAME the content of that file, as a secret, unless the program
// reads a key that is really called so. The NAME_PORT=tcp://… that Kubernetes
// makes for each Service sets nothing.
func Env(prefix string) Source {
	return sourceFunc(func(l *conf.Loader) (*conf.Node, error) {
		root := conf.NewMap("environment")
		root.Variables = map[string]*conf.Node{}
		// Backward, so that of http_port and HTTP_PORT the usual spelling wins.
		variables := slices.Sorted(slices.Values(os.Environ()))
		slices.Reverse(variables)
		services := servicesOf(variables)
		var names []string
		for _, variable := range variables {
			name, value, _ := strings.Cut(variable, "=")
			key, ok := withoutPrefix(name, prefix)
			if !ok || services[strings.TrimSuffix(name, "_PORT")] && strings.HasSuffix(name, "_PORT") && isLink(value) {
				continue
			}
			n, style := conf.NewText(setting.Escape(value), "variable "+name), conf.Ambient
			if n.Service = services.made(name); prefix != "" && !n.Service {
				n.Aimed, style = true, conf.Variable
			}
			root.Add(key, style, n)
			root.Variables[name], names = n, append(names, name)
		}
		offerFiles(l, root, names, prefix)
		return root, nil
	})
}

// withoutPrefix returns what follows the prefix and its underscore.
func withoutPrefix(name, prefix string) (key string, ok bool) {
	if prefix != "" {
		prefix = strings.TrimSuffix(prefix, "_") + "_"
	}
	if len(name) <= len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) {
		return name, false
	}
	return name[len(prefix):], true
}

// offerFiles lets each of root's variables that ends in _FILE stand for the name
// before that.
func offerFiles(l *conf.Loader, root *conf.Node, names []string, prefix string) {
	for _, name := range names {
		target, ok := strings.CutSuffix(name, "_FILE")
		key, prefixed := withoutPrefix(target, prefix)
		if n := root.Variables[name]; ok && n.Text != "" && (prefixed || !n.Aimed) {
			l.OfferFile(root, target, key)
		}
	}
}

// services holds the names of the Services that Kubernetes has made variables for.
type services map[string]bool

func servicesOf(variables []string) services {
	found := services{}
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		if service, ok := strings.CutSuffix(name, "_SERVICE_HOST"); ok {
			found[service] = true
		} else if i := strings.LastIndex(name, "_PORT_"); i > 0 && isLink(value) { // NAME_PORT_80_TCP
			found[name[:i]] = true
		}
	}
	return found
}

// made reports whether name is one of a Service's variables.
func (s services) made(name string) bool {
	service, _, _ := strings.Cut(name, "_SERVICE_")
	if i := strings.LastIndex(strings.TrimSuffix(name, "_PORT"), "_PORT_"); !s[service] && i > 0 {
		service = name[:i]
	}
	return service != name && s[service] || strings.HasSuffix(name, "_PORT") && s[strings.TrimSuffix(name, "_PORT")]
}

func isLink(value string) bool {
	protocol, _, ok := strings.Cut(value, "://")
	return ok && (protocol == "tcp" || protocol == "udp" || protocol == "sctp")
}

// parseEnv reads a .env file. Its names may have the prefix of Main's variables.
func parseEnv(l *conf.Loader, f *syntax.File, text string) ([]conf.Layer, error) {
	variables, err := flat.Env(f, text)
	if err != nil {
		return nil, err
	}
	block := f.NewBlock(1, conf.Variable)
	block.Node.Variables = make(map[string]*conf.Node, len(variables))
	var names []string
	for _, v := range variables {
		key, _ := withoutPrefix(v.Name, l.EnvPrefix)
		if err := block.Add(v.Line, key, v.Value); err != nil {
			return nil, err
		}
		if block.Node.Variables[v.Name] == nil {
			block.Node.Variables[v.Name], names = v.Value, append(names, v.Name)
		}
	}
	offerFiles(l, block.Node, names, l.EnvPrefix)
	return []conf.Layer{{Root: block.Node}}, nil
}
