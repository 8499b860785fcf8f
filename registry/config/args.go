package config

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Args reads flags from command-line arguments such as os.Args[1:]: --key=value
// or --key value, with two dashes or one. A boolean key needs no value, and takes
// the next argument only if that is a boolean. Args skips all other arguments, and
// those after --.
func Args(args []string) Source { return flags(conf.ParseFlags(args)) }

type flags []conf.Flag

func (all flags) Layers(*conf.Loader) ([]conf.Layer, error) {
	root := conf.NewMap("arguments")
	var last *conf.Node
	given := map[string]*conf.Node{}
	for _, f := range all {
		if f.Key == "" {
			return nil, errors.New("argument --=: the key is missing; write --key=value")
		}
		if strings.Count(f.Key, ".")+strings.Count(f.Key, "[") > conf.MaxDepth {
			return nil, fmt.Errorf("argument --%.40s: the key nests deeper than the limit of %d", f.Key, conf.MaxDepth)
		}
		n := conf.NewText(f.Value, "argument "+f.Dashes+f.Key)
		n.Flag, n.Aimed = f.Form, !f.Declared
		if earlier := given[f.Key]; earlier != nil {
			n.Repeated = earlier.Repeated || earlier.Text != n.Text
		}
		if last != nil && last.Flag == conf.Bare {
			last.Next = n
		}
		given[f.Key], last = n, n
		root.Add(f.Key, conf.Nesting, n)
	}
	return []conf.Layer{{Root: root}}, nil
}

func (all flags) Props() map[string]string {
	props := map[string]string{}
	for _, f := range all {
		props[setting.Fold(f.Key)] = f.Value
	}
	return props
}
