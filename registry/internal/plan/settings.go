package plan

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// bindSettings checks every setting of the plan against the configuration, so
// that no constructor runs before all of them are known to be good.
func (p *Plan) bindSettings() {
	for _, v := range p.Views {
		if owner := v.Space.Owner; owner != nil && v.Config != nil {
			v.Config = ViewOf(owner).Config.Under([]string{owner.Name}, nil) // now with its secrets
		}
		specs := make(map[*Node][]conf.Spec)
		var all []conf.Spec
		for _, n := range v.Space.All() {
			for k := range More(n).Settings {
				spec := specOf(n, k)
				specs[n], all = append(specs[n], spec), append(all, spec)
			}
		}
		if len(all) > 0 {
			v.Config = v.Config.WithSecrets(all)
		}
		for _, n := range v.Space.All() {
			for _, spec := range specs[n] {
				bound, errs := v.Config.Bind(spec)
				p.findingsOf(n).Settings = append(n.Data.Settings, bound)
				for _, err := range errs {
					p.report(n, err)
				}
				p.warn(bound.Warnings())
				p.Secrets.Values = append(p.Secrets.Values, bound.Secrets()...)
			}
		}
		if v.Config != nil {
			v.warnOfUnknownKeys(all)
		}
	}
}

func blockOf(n *Node) string {
	return cmp.Or(More(n).Prefix, strings.TrimSuffix(n.Name, replacedSuffix))
}

func specOf(n *Node, k int) conf.Spec {
	s := &More(n).Settings[k]
	spec := conf.Spec{Component: n.String(), Template: s.Template, Type: typekey.Type(s.Type),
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
func (v *View) warnOfUnknownKeys(specs []conf.Spec) {
	var read, blocks []string
	for _, spec := range specs {
		if spec.Path != nil {
			read = append(read, spec.Path[0]+"."+spec.Path[1])
		}
		read = append(read, placeholderKeys(spec.Template)...)
	}
	for _, n := range v.Space.All() {
		for _, when := range More(n).When {
			read = append(read, when.Key)
		}
		if n.Inner != nil || !v.Config.Has(blockOf(n)) && !v.Config.Has(n.Name) {
			continue
		}
		blocks = append(blocks, n.Name, blockOf(n))
		for _, key := range blockKeys {
			read = append(read, n.Name+"."+key)
		}
	}
	for _, swap := range v.Plan.swaps {
		if swap.real != nil && swap.real.Space == v.Space {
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
			v.Plan.warn(v.Config.Unknown([]string{block}, known))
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

func (p *Plan) warn(warnings []conf.Warning) {
	for _, w := range warnings {
		if text := w.String(); !slices.Contains(p.Warnings, text) {
			p.Warnings = append(p.Warnings, text)
		}
	}
}

// Values returns the values of n's settings that are parameters.
func Values(n *Node) []any {
	if len(n.Data.Settings) == 0 {
		return nil
	}
	values := make([]any, len(n.Data.Settings))
	for k, s := range More(n).Settings {
		if s.Field == nil {
			values[k] = SettingValue(n, k, reflect.Value{})
		}
	}
	return values
}

// SettingValue returns n's k-th setting, laid over base if that is valid.
func SettingValue(n *Node, k int, base reflect.Value) any {
	v := reflect.New(typekey.Type(More(n).Settings[k].Type)).Elem()
	if base.IsValid() {
		v.Set(base)
	}
	n.Data.Settings[k].Apply(v)
	return v.Interface()
}
