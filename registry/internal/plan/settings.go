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
	p.warn(p.Inputs.Config.Warnings()...)
	p.followFileVariables()
	var known []string // the keys and blocks of the root view
	for _, v := range p.Views {
		if owner := v.Space.Owner; owner != nil && v.Config != nil {
			v.Config = ViewOf(owner).Config.Under([]string{owner.Name}, nil) // now with its secrets
		}
		specs := make(map[*Node][]conf.Spec)
		var all []conf.Spec
		var configured []*Node
		for _, n := range v.Space.All() {
			for k := range More(n).Settings {
				spec := specOf(n, k)
				specs[n], all = append(specs[n], spec), append(all, spec)
				if k == 0 {
					configured = append(configured, n)
				}
			}
		}
		if len(all) > 0 {
			v.Config = v.Config.WithSecrets(all)
		}
		for _, n := range configured {
			for _, spec := range specs[n] {
				bound, errs := v.Config.Bind(spec)
				p.findingsOf(n).Settings = append(n.Data.Settings, bound)
				for _, err := range errs {
					p.report(n, err)
				}
				p.warn(bound.Warnings()...)
				p.Secrets.Values = append(p.Secrets.Values, bound.Secrets()...)
			}
		}
	}
	for _, v := range p.Views {
		if v.Config == nil {
			continue
		}
		read, blocks := v.warnOfUnknownKeys()
		v.refuseSharedBlocks()
		v.refuseLostBlocks(slices.Concat(read, blocks))
		if v.Space.Owner == nil {
			known = slices.Concat(read, blocks)
		}
	}
	if p.catalog.Options.Main {
		p.warnOfStrays(known)
	}
}

// followFileVariables lets NAME_FILE stand for NAME, unless a setting reads it as it is.
func (p *Plan) followFileVariables() {
	root := p.Views[0]
	if !root.Config.HasFileOffers() {
		return
	}
	reads := conf.Reads{}
	for _, n := range p.Graph.Nodes {
		for k := range More(n).Settings {
			ViewOf(n).Config.NoteReads(reads, specOf(n, k))
		}
	}
	var warnings []conf.Warning
	root.Config, warnings = root.Config.WithFiles(reads)
	p.warn(warnings...)
}

func blockOf(n *Node) string {
	return cmp.Or(More(n).Prefix, strings.TrimSuffix(n.Name, replacedSuffix))
}

func specOf(n *Node, k int) conf.Spec {
	s := &More(n).Settings[k]
	spec := conf.Spec{Component: n.String(), Template: s.Template, Type: typekey.Type(s.Type),
		Required: s.Flags&gen.Required != 0, Secret: s.Flags&gen.Secret != 0}
	if s.Key != "" {
		spec.Path, spec.Aliases = []string{blockOf(n), s.Key}, s.Aliases
	}
	for _, nested := range s.Nested {
		spec.Nested = append(spec.Nested, conf.Nested{Field: nested.Field, Key: nested.Key, Aliases: setting.Split(nested.Aliases), Description: nested.Description,
			Required: nested.Flags&gen.Required != 0, Secret: nested.Flags&gen.Secret != 0})
	}
	return spec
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
