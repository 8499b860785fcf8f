package config

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
)

// layersOf makes a layer of each document of a file. One that names a profile is
// put aside until the profiles are known.
func layersOf(l *conf.Loader, documents []*conf.Node) ([]conf.Layer, error) {
	keys := slices.Clone(conf.ProfileKeys)
	if len(documents) > 1 {
		keys = append(keys, "spring.profiles") // as Spring Boot wrote it before 2.4
	}
	note := func(profile string) bool { l.KnowProfile(profile); return false }
	var layers []conf.Layer
	for _, root := range documents {
		if root == nil {
			continue
		}
		if _, origin, ok := root.Find("spring.config.activate.on-cloud-platform"); ok {
			l.Warn(origin, "the document is skipped, since fit detects no cloud platform; write on-profile")
			continue
		}
		for _, foreign := range [][2]string{
			{"spring.profiles.active", "write profile"}, {"spring.profiles.default", "write profile"},
			{"spring.profiles.include", "list them all in profile"}, {"spring.profiles.group", "list them all in profile"},
			{"spring.config.import", "pass the file with --config"},
		} {
			if _, origin, _ := root.Find(foreign[0]); origin != "" {
				l.Warn(origin, foreign[0]+" has no effect; "+foreign[1])
			}
		}
		layer := conf.Layer{Root: root}
		for _, key := range keys {
			text, origin, ok := root.Find(key)
			if !ok {
				continue
			}
			tokens := regexp.MustCompile(`[!&|,()]|[^!&|,()\s]+`).FindAllString(text, -1)
			if c := (condition{tokens: tokens, active: note}); !c.valid() {
				return nil, errors.New(origin + ": " + key + " is malformed; write a profile's name, or combine names with !, &, | and parentheses")
			}
			layer = conf.Layer{Profiled: func(profiles []string) ([]conf.Layer, error) {
				if len(profiles) == 0 {
					profiles = []string{"default"}
				}
				c := condition{tokens: tokens, active: func(name string) bool {
					return slices.ContainsFunc(profiles, func(p string) bool { return strings.EqualFold(p, name) })
				}}
				if !c.either() {
					return nil, nil
				}
				return []conf.Layer{{Root: root}}, nil
			}}
			break
		}
		layers = append(layers, layer)
	}
	return layers, nil
}

// A condition evaluates the value of on-profile, such as "prod & !(eu | us)".
// A comma, as between the items of a list, means or.
type condition struct {
	tokens    []string
	active    func(profile string) bool // is asked about every name
	malformed bool
}

func (c *condition) valid() bool {
	if len(c.tokens) > conf.MaxDepth {
		return false
	}
	c.either()
	return !c.malformed && len(c.tokens) == 0
}

func (c *condition) accept(token string) bool {
	if len(c.tokens) == 0 || c.tokens[0] != token {
		return false
	}
	c.tokens = c.tokens[1:]
	return true
}

func (c *condition) either() bool {
	holds := c.both()
	for c.accept("|") || c.accept(",") {
		holds = c.both() || holds
	}
	return holds
}

func (c *condition) both() bool {
	holds := c.term()
	for c.accept("&") {
		holds = c.term() && holds
	}
	return holds
}

func (c *condition) term() bool {
	switch {
	case c.accept("!"):
		return !c.term()
	case c.accept("("):
		holds := c.either()
		c.malformed = !c.accept(")") || c.malformed
		return holds
	case len(c.tokens) == 0 || strings.ContainsAny(c.tokens[0], "&|,)$"):
		c.malformed = true
		return false
	}
	name := c.tokens[0]
	c.tokens = c.tokens[1:]
	return c.active(name)
}
