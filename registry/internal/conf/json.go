package conf

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// fromJSON reads a text that stands for a list or a block, as in HOSTS=["a","b"].
// It gives nil for one that is not meant as JSON, such as "[::1]:80, [::2]:80".
func fromJSON(text, origin string) (*Node, error) {
	text = strings.TrimSpace(text)
	if text == "" || text[0] != '[' && text[0] != '{' {
		return nil, nil
	}
	if !json.Valid([]byte(text)) {
		first, _, _ := strings.Cut(text, ",")
		opensAll := text[0] == '[' && text[len(text)-1] == ']' && !strings.Contains(first, "]")
		if opensAll || strings.IndexAny(strings.TrimSpace(text[1:]), `"'`) == 0 {
			return nil, errors.New(`the value looks like JSON, but is not valid; put each text in double quotes, as in ["a", "b"] or {"a": 1}`)
		}
		return nil, nil
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var decoded any
	if err := decoder.Decode(&decoded); err != nil {
		return nil, err
	}
	return nodeOf(decoded, origin), nil
}

func nodeOf(decoded any, origin string) *Node {
	n := NewText("", origin)
	switch v := decoded.(type) {
	case nil:
		n.Kind = Null
	case string:
		n.Text = setting.Escape(v)
	case bool:
		n.Text, n.Value = strconv.FormatBool(v), v
	case json.Number:
		n.Text, n.Value = v.String(), setting.Number(v.String())
	case []any:
		n.Kind = List
		for _, item := range v {
			n.Items = append(n.Items, nodeOf(item, origin))
		}
	case map[string]any:
		n.Kind = Map
		for _, key := range slices.Sorted(maps.Keys(v)) {
			n.Add(key, Nesting, nodeOf(v[key], origin))
		}
	}
	return n
}

// isJSONObject reports whether n is a text that starts as a JSON object does.
func (n *Node) isJSONObject() bool {
	rest, ok := strings.CutPrefix(strings.TrimSpace(n.Text), "{")
	return ok && strings.IndexAny(strings.TrimSpace(rest), `"}`) == 0
}
