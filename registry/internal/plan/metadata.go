package plan

import (
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// Metadata describes n.
func Metadata(n *Node) stereotype.Metadata {
	cache := n.Data.Plan.metadata
	if cache == nil {
		return *describeNode(n)
	}
	if cache[n.ID].Load() == nil {
		cache[n.ID].Store(describeNode(n))
	}
	return *cache[n.ID].Load()
}

func describeNode(n *Node) *stereotype.Metadata {
	m := &stereotype.Metadata{
		Name: n.Name, Aliases: n.Aliases(), Container: n.Space.Path, Type: typekey.Type(n.Data.Def.Type),
		Stereotype: n.Flags.Stereotype(), Singleton: n.Flags.Shared(), Preferred: n.Flags&wiring.Preferred != 0,
		Lazy: n.Flags&wiring.Lazy != 0, Order: n.Order(), Annotations: More(n).Annotations, Position: n.Position(),
	}
	for _, tag := range n.Tags() {
		m.Tags = append(m.Tags, typekey.Type(tag))
	}
	if labels := More(n.Real()).Labels; len(labels) > 0 {
		m.Labels = make(map[string]string, len(labels))
		for _, label := range labels {
			m.Labels[label.Key] = label.Value
		}
	}
	seen := map[*Node]bool{}
	for _, e := range n.Edges {
		if to := e.To.Subject(); !seen[to] {
			seen[to], m.Dependencies = true, append(m.Dependencies, to.Name)
		}
	}
	for _, s := range More(n).Settings {
		key := strings.Join(placeholderKeys(s.Template), ", ")
		if s.Key != "" {
			key = ViewOf(n).Config.Key(blockOf(n), s.Key)
		}
		m.Config = append(m.Config, stereotype.Setting{Key: key, Type: typekey.Type(s.Type), Description: s.Description,
			Required: s.Flags&gen.Required != 0, Secret: s.Flags&gen.Secret != 0})
	}
	return m
}
