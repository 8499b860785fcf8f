package config

import (
	"encoding/base64"
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// parseYAML returns the documents that are not empty.
func parseYAML(f *syntax.File, text string) ([]*conf.Node, error) {
	// The library builds a whole document before its values can be counted.
	if strings.Count(text, ",")+strings.Count(text, "\n-") > conf.MaxNodes {
		return nil, f.Errorf(1, "more values than the limit of %d, going by its commas and dashes", conf.MaxNodes)
	}
	var documents []*conf.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, yamlError(f, text, err)
		}
		switch top := doc.Content[0]; {
		case top.ShortTag() == "!!null":
		case top.Kind != yaml.MappingNode:
			return nil, f.Errorf(top.Line, "the top level must be a map; write key: value")
		default:
			r := yamlReader{file: f, anchors: map[*yaml.Node]*anchor{}}
			root, err := r.node(top, top.Line, 0)
			if err != nil {
				return nil, err
			}
			documents = append(documents, root)
		}
	}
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
		n.Value = setting.Number(y.Value)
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
		switch {
		case blank:
		case merging:
			err = block.AddBelow(line, key.Value, n)
		default:
			err = block.Add(line, key.Value, n)
		}
		if err != nil {
			return err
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
