package config

import (
	"encoding/base64"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

func parseYAML(f *syntax.File, text string) (*conf.Node, error) {
	// The library builds a whole document before its values can be counted.
	if strings.Count(text, ",")+strings.Count(text, "\n-") > conf.MaxNodes {
		return nil, f.Errorf(1, "more values than the limit of %d, going by its commas and dashes", conf.MaxNodes)
	}
	var root *conf.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, yamlError(f, text, err)
		}
		switch top := doc.Content[0]; {
		case top.ShortTag() == "!!null":
		case root != nil:
			return nil, f.Errorf(top.Line, "a second YAML document starts here; put it in a file of its own")
		case top.Kind != yaml.MappingNode:
			return nil, f.Errorf(top.Line, "the top level must be a map; write key: value")
		default:
			r := yamlReader{file: f, anchors: map[*yaml.Node]*anchor{}}
			var err error
			if root, err = r.node(top, top.Line, 0); err != nil {
				return nil, err
			}
		}
	}
}

var (
	yamlPosition = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
	yamlAnchor   = regexp.MustCompile(`anchor '(.*)'`)
)

// yamlError puts the position first, and drops an alias's name, which is a
// value that starts with * as often as not.
func yamlError(f *syntax.File, text string, err error) error {
	m := yamlPosition.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(m[1])
	cause := m[2]
	if alias := yamlAnchor.FindStringSubmatch(cause); alias != nil {
		before, _, _ := strings.Cut(text, "*"+alias[1])
		return f.Errorf(1+strings.Count(before, "\n"), "an alias has no anchor; a value that starts with * needs quotes")
	}
	if strings.Contains(cause, "cannot start any token") {
		cause += "; indent with spaces, not tabs, and quote a value that starts with @, % or `"
	}
	if strings.Contains(text, ":\u00a0") || strings.Contains(text, "\n\u00a0") {
		cause += "; the file has no-break spaces, so replace them with plain ones"
	}
	return f.Errorf(max(line, 1), "invalid YAML: %s", cause)
}

// A yamlReader converts an anchored node once, and counts it at each alias.
type yamlReader struct {
	file    *syntax.File
	anchors map[*yaml.Node]*anchor
	deepest int
}

type anchor struct {
	node         *conf.Node // nil while it is being converted
	size, height int
}

func (r *yamlReader) node(y *yaml.Node, line, depth int) (*conf.Node, error) {
	if y.Kind == yaml.AliasNode {
		y = y.Alias
	}
	if a := r.anchors[y]; a != nil {
		if a.node == nil {
			return nil, r.file.Errorf(line, "an alias refers to a value that holds it")
		}
		r.deepest = max(r.deepest, depth+a.height)
		return a.node, r.file.Count(line, depth+a.height, a.size)
	}
	if y.Anchor == "" {
		return r.convert(y, line, depth)
	}
	a, counted, deepest := &anchor{}, r.file.Counted(), r.deepest
	r.anchors[y], r.deepest = a, depth
	n, err := r.convert(y, line, depth)
	*a = anchor{node: n, size: r.file.Counted() - counted, height: r.deepest - depth}
	r.deepest = max(r.deepest, deepest)
	return n, err
}

func (r *yamlReader) convert(y *yaml.Node, line, depth int) (*conf.Node, error) {
	r.deepest = max(r.deepest, depth)
	if err := r.file.Count(line, depth, 1); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(y.ShortTag(), "!!") {
		return nil, r.file.Errorf(line, "YAML tags are not supported; a value that starts with ! needs quotes")
	}
	switch y.Kind {
	case yaml.MappingNode:
		block := r.file.NewBlock(line, conf.Nesting)
		return block.Node, r.entries(block, y, depth, false)
	case yaml.SequenceNode:
		list := &conf.Node{Kind: conf.List, Origin: r.file.Origin(line)}
		for _, item := range y.Content {
			n, err := r.node(item, item.Line, depth+1)
			if err != nil {
				return nil, err
			}
			list.Items = append(list.Items, n)
		}
		return list, nil
	}
	n := conf.NewText(y.Value, r.file.Origin(line))
	switch y.ShortTag() {
	case "!!null":
		n.Kind, n.Text = conf.Null, ""
	case "!!bool":
		n.Value = strings.EqualFold(y.Value, "true")
	case "!!int", "!!float":
		n.Value = numberOf(y.Value)
	case "!!binary":
		data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(y.Value), ""))
		if err != nil {
			return nil, r.file.Errorf(line, "a !!binary value is not base64")
		}
		n.Text = setting.Escape(string(data))
	}
	return n, nil
}

// entries adds a mapping's entries to block. Those of a merge (<<) yield to
// the ones that are there.
func (r *yamlReader) entries(block *syntax.Block, y *yaml.Node, depth int, merging bool) error {
	var merges []*yaml.Node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key, value, line := y.Content[i], y.Content[i+1], y.Content[i].Line
		if key.Kind == yaml.AliasNode {
			key = key.Alias
		}
		switch {
		case key.Kind != yaml.ScalarNode:
			return r.file.Errorf(line, "a key must be plain text; a value that starts with { or [ needs quotes")
		case key.Style == 0 && strings.HasPrefix(key.Value, "\u00a0"):
			return r.file.Errorf(line, "the line is indented with no-break spaces; replace them with plain ones")
		case key.ShortTag() == "!!merge" && value.Kind == yaml.SequenceNode:
			merges = append(merges, value.Content...)
			continue
		case key.ShortTag() == "!!merge":
			merges = append(merges, value)
			continue
		}
		n, err := r.node(value, line, depth+1)
		if err != nil {
			return err
		}
		// A key with nothing after it, as when its block is commented out, says nothing.
		blank := value.Kind == yaml.ScalarNode && n.Kind == conf.Null && value.Value == ""
		if !blank && !(merging && block.Has(key.Value)) {
			if err := block.Add(line, key.Value, n); err != nil {
				return err
			}
		}
	}
	for _, from := range merges {
		line := from.Line
		if from.Kind == yaml.AliasNode {
			from = from.Alias
		}
		if from.Kind != yaml.MappingNode {
			return r.file.Errorf(line, "<< takes a map or a list of maps")
		}
		if err := r.file.Count(line, depth+1, 1); err != nil {
			return err
		}
		if err := r.entries(block, from, depth+1, true); err != nil {
			return err
		}
	}
	return nil
}

// numberOf gives a numeral as an int or a float64, for a field of type any.
// It gives nil for one that fits neither without loss.
func numberOf(text string) any {
	if i, err := setting.Scalar(setting.Int, text); err == nil {
		return int(i.(int64))
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, ".eE") {
		return f
	}
	return nil
}
