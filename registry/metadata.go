package registry

import (
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// Metadata describes the component with the given name or alias, as [Named]
// would find it, without building it.
func (c *Container) Metadata(name string) (stereotype.Metadata, error) {
	v, _, err := c.view()
	if err != nil {
		return stereotype.Metadata{}, err
	}
	if name == "" {
		return stereotype.Metadata{}, errorOf(ErrNotFound, "the name is empty")
	}
	l, problem := v.space.Match(&need{Name: name}, nil)
	if problem != nil {
		return stereotype.Metadata{}, problemError(problem, v.absenceHints(problem)...)
	}
	return metadataOf(l.Node), nil
}

func metadataOf(n *node) stereotype.Metadata {
	cache := n.Data.plan.metadata
	if cache == nil {
		return *describeNode(n)
	}
	if cache[n.ID].Load() == nil {
		cache[n.ID].Store(describeNode(n))
	}
	return *cache[n.ID].Load()
}

func describeNode(n *node) *stereotype.Metadata {
	m := &stereotype.Metadata{
		Name: n.Name, Aliases: n.Aliases(), Container: n.Space.Path, Type: typeOf(n.Data.def.Type),
		Stereotype: n.Flags.Stereotype(), Singleton: n.Flags.Shared(), Preferred: n.Flags&wiring.Preferred != 0,
		Lazy: n.Flags&wiring.Lazy != 0, Order: n.Order(), Annotations: more(n).Annotations, Position: n.Pos,
	}
	for _, tag := range n.Tags() {
		m.Tags = append(m.Tags, typeOf(tag))
	}
	seen := map[*node]bool{}
	for _, e := range n.Edges {
		if !seen[e.To] {
			seen[e.To], m.Dependencies = true, append(m.Dependencies, e.To.Name)
		}
	}
	for _, s := range more(n).Settings {
		key := strings.Join(placeholderKeys(s.Template), ", ")
		if s.Key != "" {
			key = viewOf(n).config.Key(blockOf(n), s.Key)
		}
		m.Config = append(m.Config, stereotype.Setting{Key: key, Type: typeOf(s.Type), Description: s.Description,
			Required: s.Flags&gen.Required != 0, Secret: s.Flags&gen.Secret != 0})
	}
	return m
}
