package plan

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Keys lists the keys that the components of p read, or would read if they were
// active, sorted and each once. No default is given for a secret, or for a key within one.
func (p *Plan) Keys() []conf.Key {
	var keys []conf.Key
	for _, v := range p.Views {
		var block string
		if v.Space.Owner != nil {
			block = strings.ReplaceAll(v.Space.Path, "/", ".") + "."
		}
		for _, n := range v.Space.All() {
			keys = append(keys, describeKeys(n, block)...)
		}
		for _, a := range v.absent {
			if a.def != nil {
				keys = append(keys, describeKeys(define(&Node{Space: v.Space}, a.def, a.pkg, 0), block)...)
			}
		}
	}
	slices.SortStableFunc(keys, func(a, b conf.Key) int { return strings.Compare(setting.Fold(a.Name), setting.Fold(b.Name)) })
	var merged []conf.Key
	var secrets []string
	for _, k := range keys {
		if k.Secret {
			secrets = append(secrets, k.Name)
		}
		if len(merged) == 0 || setting.Fold(merged[len(merged)-1].Name) != setting.Fold(k.Name) {
			merged = append(merged, k)
			continue
		}
		last := &merged[len(merged)-1]
		last.Required, last.Default = last.Required || k.Required, cmp.Or(last.Default, k.Default)
		if !strings.Contains(last.Description, k.Description) {
			last.Description = strings.TrimSpace(last.Description + " " + k.Description)
		}
		if last.Type.Kind() == reflect.String { // it may be just a part of some text
			last.Type = k.Type
		}
	}
	secret := keySetOf(secrets)
	for i := range merged {
		k := &merged[i]
		k.Secret = secret.covers(k.Name)
		if k.Secret || slices.ContainsFunc(placeholderKeys(k.Default), secret.covers) {
			k.Default = ""
		}
	}
	return merged
}

// describeKeys lists the keys of n. block leads to the keys of its container.
func describeKeys(n *Node, block string) []conf.Key {
	var keys []conf.Key
	instance := unconfigured(n)
	for i, s := range More(n).Settings {
		for _, k := range conf.Describe(specOf(n, i)) {
			if k.Field == "" {
				k.Description = s.Description
			}
			if s.Key != "" {
				k.Name, k.Default = block+k.Name, defaultOf(instance, &s, k.Field)
			}
			keys = append(keys, k)
		}
	}
	for _, when := range More(n).When {
		if when.Key == "" {
			continue
		}
		k, subject, effect := conf.Key{Name: when.Key, Type: reflect.TypeFor[string]()}, fmt.Sprintf("%q", when.Value), "selects"
		if when.Value == "" || when.Value == "true" || when.Value == "false" {
			k.Type, subject = reflect.TypeFor[bool](), "Setting it to "+cmp.Or(when.Value, "true")
		}
		if when.Not {
			effect = "leaves out"
		}
		k.Description = fmt.Sprintf("%s %s %s.", subject, effect, n.Name)
		keys = append(keys, k)
	}
	if n.Data.Def.Flags&wiring.Inactive != 0 {
		keys = append(keys, conf.Key{Name: block + n.Name + ".active", Type: reflect.TypeFor[bool](), Default: "false", Description: "Turns " + n.Name + " on."})
	}
	return keys
}
