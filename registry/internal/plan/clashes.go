package plan

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// This file finds the blocks that would reach the wrong component, or none.

// A claim is a component, active or not, and a block that it reads.
type claim struct {
	name, block string
	keys        []string // within the block
}

func (v *View) claims() []claim {
	var claims []claim
	add := func(name, prefix string, keys []string) {
		if prefix != "" && v.Config.Has(prefix) {
			claims = append(claims, claim{name, prefix, keysBelow(prefix, keys)})
		}
		if v.Config.Has(name) {
			claims = append(claims, claim{name, name, append(keysBelow(name, keys), blockKeys[:]...)})
		}
	}
	for _, n := range v.Space.All() {
		if !n.Replaced() {
			add(n.Name, More(n).Prefix, ownKeys(n))
		}
	}
	for _, a := range v.absent {
		add(a.name, "", nil)
	}
	return claims
}

// ownKeys lists the keys of n's config fields.
func ownKeys(n *Node) []string {
	var keys []string
	for _, s := range More(n).Settings {
		if s.Key != "" {
			keys = append(keys, blockOf(n)+"."+s.Key)
		}
	}
	return keys
}

// refuseSharedBlocks reports each key that is set, and that two components would
// both take because their blocks differ only in case, - and _.
func (v *View) refuseSharedBlocks() {
	byBlock := map[string][]claim{}
	for _, c := range v.claims() {
		if err := v.Config.Twins(c.block); err != nil && v.Plan.isNews(err.Error()) {
			v.Plan.report(nil, err)
		}
		folded := setting.Fold(c.block)
		for _, other := range byBlock[folded] {
			shared := func(key string) bool {
				return v.Config.Has(c.block, key) && slices.ContainsFunc(other.keys, func(k string) bool { return setting.Fold(k) == setting.Fold(key) })
			}
			if i := slices.IndexFunc(c.keys, shared); i >= 0 && other.block != c.block && other.name != c.name {
				v.Plan.report(nil, fmt.Errorf("%s: %s would configure both %s and %s, since keys ignore case, - and _\n"+
					"    hint: give one of them a name or prefix that differs in more than that",
					v.Config.Origin(c.block, c.keys[i]), v.Config.Key(c.block, c.keys[i]), other.name, c.name))
			}
		}
		byBlock[folded] = append(byBlock[folded], c)
	}
}

// refuseLostBlocks reports a block that has the default name of a component which
// is now called by its import path, because another package has the same name.
func (v *View) refuseLostBlocks(read []string) {
	byShort := map[string][]string{}
	var shorts []string
	add := func(name string, typ any) {
		base, _, _ := strings.Cut(name, "[")
		if !strings.Contains(base, "/") {
			return
		}
		names := []string{path.Base(base) + name[len(base):]}
		if typ != nil { // the package may not be called as its folder is
			if described := strings.TrimLeft(typekey.Describe(typ), "*"); path.Ext(described) == path.Ext(name) && described != names[0] {
				names = append(names, described)
			}
		}
		for _, short := range names {
			if byShort[short] = append(byShort[short], name); len(byShort[short]) == 1 {
				shorts = append(shorts, short)
			}
		}
	}
	for _, n := range v.Space.All() {
		if n.Flags&wiring.Named == 0 && !n.Replaced() {
			add(n.Name, n.Type)
		}
	}
	for _, a := range v.absent {
		if a.def != nil && a.def.Flags&wiring.Named == 0 {
			add(a.name, a.typ)
		}
	}
	readWhole := keySetOf(read)
	for _, short := range shorts {
		if !v.Config.Has(short) || readWhole.covers(short) {
			continue
		}
		if origin := v.Config.Unread(short, keysBelow(short, read)); origin != "" {
			v.Plan.report(nil, fmt.Errorf("%s: the block %s configures nothing, since more than one package has a component of that name\n"+
				"    hint: call the block %s, or give the component a name= of its own", origin, v.Config.Key(short), strings.Join(byShort[short], " or ")))
		}
	}
}
