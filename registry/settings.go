package registry

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// bindSettings checks every setting of the plan against the configuration, so
// that no constructor runs before all of them are known to be good.
func (p *plan) bindSettings() {
	for _, v := range p.views {
		if owner := v.space.Owner; owner != nil && v.config != nil {
			v.config = viewOf(owner).config.Under([]string{owner.Name}, nil) // now with its secrets
		}
		specs := make(map[*node][]conf.Spec)
		var all []conf.Spec
		for _, n := range v.space.Nodes {
			for k := range more(n).Settings {
				spec := specOf(n, k)
				specs[n], all = append(specs[n], spec), append(all, spec)
			}
		}
		if len(all) > 0 {
			v.config = v.config.WithSecrets(all)
		}
		for _, n := range v.space.Nodes {
			for _, spec := range specs[n] {
				bound, errs := v.config.Bind(spec)
				p.findingsOf(n).settings = append(n.Data.settings, bound)
				for _, err := range errs {
					p.fault(n, err)
				}
				p.warn(bound.Warnings())
				p.secrets = append(p.secrets, bound.Secrets()...)
			}
		}
		if v.config != nil {
			v.warnOfUnknownKeys(all)
		}
	}
}

func blockOf(n *node) string {
	return cmp.Or(more(n).Prefix, strings.TrimSuffix(n.Name, replacedSuffix))
}

func specOf(n *node, k int) conf.Spec {
	s := &more(n).Settings[k]
	spec := conf.Spec{Component: n.String(), Template: s.Template, Type: typeOf(s.Type),
		Required: s.Flags&gen.Required != 0, Secret: s.Flags&gen.Secret != 0}
	if s.Key != "" {
		spec.Path = []string{blockOf(n), s.Key}
	}
	for _, nested := range s.Nested {
		spec.Nested = append(spec.Nested, conf.Nested{Field: nested.Field, Key: nested.Key,
			Required: nested.Flags&gen.Required != 0, Secret: nested.Flags&gen.Secret != 0})
	}
	return spec
}

// warnOfUnknownKeys looks in each component's block for keys that nothing in
// the container reads. Blocks can overlap, and placeholders can lead into them.
func (v *view) warnOfUnknownKeys(specs []conf.Spec) {
	var read, blocks []string
	for _, spec := range specs {
		if spec.Path != nil {
			read = append(read, spec.Path[0]+"."+spec.Path[1])
		}
		read = append(read, placeholderKeys(spec.Template)...)
	}
	for _, n := range v.space.Nodes {
		for _, when := range more(n).When {
			read = append(read, when.Key)
		}
		if n.Inner != nil || !v.config.Has(blockOf(n)) && !v.config.Has(n.Name) {
			continue
		}
		blocks = append(blocks, n.Name, blockOf(n))
		for _, key := range blockKeys {
			read = append(read, n.Name+"."+key)
		}
	}
	for _, swap := range v.plan.swaps {
		if swap.real != nil && swap.real.Space == v.space {
			read = append(read, swap.name)
		}
	}
	for _, a := range v.absent {
		read = append(read, a.name)
	}
	slices.Sort(blocks)
	for _, block := range slices.Compact(blocks) {
		var known []string
		for _, key := range read {
			if rest, ok := below(block, key); ok {
				known = append(known, rest)
			}
		}
		if !isTaken(read, block) {
			v.plan.warn(v.config.Unknown([]string{block}, known))
		}
	}
}

// below returns the part of key that follows block, if key lies within it.
func below(block, key string) (string, bool) {
	for i, c := range key {
		if c == '.' && setting.Fold(key[:i]) == setting.Fold(block) {
			return key[i+1:], true
		}
	}
	return "", false
}

func placeholderKeys(template string) []string {
	parsed, err := setting.Parse(template)
	if err != nil {
		return nil // reported when it is bound
	}
	var keys []string
	for _, placeholder := range parsed.Placeholders() {
		keys = append(append(keys, placeholder.Key.String()), placeholderKeys(placeholder.Default.String())...)
	}
	return keys
}

func (p *plan) warn(warnings []conf.Warning) {
	for _, w := range warnings {
		if text := w.String(); !slices.Contains(p.warnings, text) {
			p.warnings = append(p.warnings, text)
		}
	}
}

// valuesOf returns the values of n's settings that are parameters.
func valuesOf(n *node) []any {
	if len(n.Data.settings) == 0 {
		return nil
	}
	values := make([]any, len(n.Data.settings))
	for k, s := range more(n).Settings {
		if s.Field == nil {
			values[k] = settingValue(n, k, reflect.Value{})
		}
	}
	return values
}

// settingValue returns n's k-th setting, laid over base if that is valid.
func settingValue(n *node, k int, base reflect.Value) any {
	v := reflect.New(typeOf(more(n).Settings[k].Type)).Elem()
	if base.IsValid() {
		v.Set(base)
	}
	n.Data.settings[k].Apply(v)
	return v.Interface()
}

// configure sets i's configured fields.
func (i *instance) configure() (err error) {
	defer rescue(&err)
	n := i.node.Load()
	for k, s := range more(n).Settings {
		if s.Field == nil {
			continue
		}
		call := gen.Call{Value: i.raw}
		s.Field(&call)
		field := reflect.ValueOf(call.Result).Elem()
		if s.Set != nil {
			// A key that a reload takes away goes back to the constructor's value.
			x := i.extras()
			if x.unconfigured == nil {
				x.unconfigured = make([]reflect.Value, len(n.Data.settings))
			}
			x.unconfigured[k] = reflect.New(field.Type()).Elem()
			x.unconfigured[k].Set(field)
		}
		n.Data.settings[k].Apply(field)
	}
	return nil
}
