package bulk

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/plugin/internal/shape"
)

var errNoPlace = errors.New("the value has no such place")

// Restore puts parts into the values that pointers point to, once these are decoded.
// Like encoding/json, it drops what is meant for a field that they do not have. It
// fails for a place within a type that unmarshals itself, which needs [Inline].
func Restore(pointers []any, parts []Part) error {
	for _, part := range parts {
		err := errNoPlace
		if len(part.Path) > 0 && len(part.Path) <= maxPath {
			if i, ok := indexIn(part.Path[0], len(pointers)); ok {
				err = part.put(reflect.ValueOf(pointers[i]).Elem(), part.Path[1:])
			}
		}
		if err != nil {
			return fmt.Errorf("the part at %s: %w", strings.Join(part.Path, "."), err)
		}
	}
	return nil
}

func indexIn(text string, length int) (int, bool) {
	i, err := strconv.Atoi(text)
	return i, err == nil && i >= 0 && i < length
}

// put sets the place at path within v, which can be set.
func (p *Part) put(v reflect.Value, path []string) error {
	for v.Kind() == reflect.Pointer && !v.IsNil() {
		v = v.Elem()
	}
	switch kind := v.Kind(); {
	case shape.ReadsItself(v.Type()):
	case len(path) == 0 && p.IsText && kind == reflect.String:
		v.SetString(p.Text)
		return nil
	case len(path) == 0 && !p.IsText && kind == reflect.Slice && shape.IsBytes(v.Type()):
		v.SetBytes(p.Bytes)
		return nil
	case len(path) == 0:
	case kind == reflect.Slice || kind == reflect.Array:
		if i, ok := indexIn(path[0], v.Len()); ok {
			return p.put(v.Index(i), path[1:])
		}
	case kind == reflect.Map:
		return p.putInMap(v, path)
	case kind == reflect.Struct:
		fields := shape.Fields(v.Type())
		i := shape.Match(fields, func(f shape.Field) string { return f.Name }, path[0])
		if i < 0 {
			return nil
		}
		if field, err := v.FieldByIndexErr(fields[i].Index); err == nil && (field.CanSet() || field.Kind() == reflect.Struct) {
			return p.put(field, path[1:])
		}
	}
	return errNoPlace
}

func (p *Part) putInMap(v reflect.Value, path []string) error {
	key := reflect.New(v.Type().Key())
	switch {
	case !hasPlainKeys(v.Type()):
		return errNoPlace
	case key.Elem().Kind() == reflect.String:
		key.Elem().SetString(path[0])
	case json.Unmarshal([]byte(path[0]), key.Interface()) != nil:
		return errNoPlace
	}
	item := v.MapIndex(key.Elem())
	if !item.IsValid() {
		return errNoPlace
	}
	item = copyOf(item)
	err := p.put(item, path[1:])
	v.SetMapIndex(key.Elem(), item)
	return err
}

// Inline returns the JSON values with their parts in them.
func Inline(values []json.RawMessage, parts []Part) ([]json.RawMessage, error) {
	values = slices.Clone(values)
	return values, inlineInList(values, parts, 0)
}

// byStep groups parts by their path's step at depth.
func byStep(parts []Part, depth int) (map[string][]Part, error) {
	groups := map[string][]Part{}
	for _, part := range parts {
		if len(part.Path) <= depth || len(part.Path) > maxPath {
			return nil, errNoPlace
		}
		groups[part.Path[depth]] = append(groups[part.Path[depth]], part)
	}
	return groups, nil
}

func inlineInList(items []json.RawMessage, parts []Part, depth int) error {
	groups, err := byStep(parts, depth)
	for step, group := range groups {
		i, ok := indexIn(step, len(items))
		if !ok {
			return errNoPlace
		}
		if items[i], err = inline(items[i], group, depth+1); err != nil {
			break
		}
	}
	return err
}

// inline returns value with parts in it, whose paths lead to it up to depth.
func inline(value json.RawMessage, parts []Part, depth int) (json.RawMessage, error) {
	var items []json.RawMessage
	var members map[string]json.RawMessage
	switch part := parts[0]; {
	case len(part.Path) == depth && part.IsText:
		return json.Marshal(part.Text)
	case len(part.Path) == depth:
		return json.Marshal(part.Bytes)
	case json.Unmarshal(value, &items) == nil:
		if err := inlineInList(items, parts, depth); err != nil {
			return nil, err
		}
		return json.Marshal(items)
	case json.Unmarshal(value, &members) != nil:
		return nil, errNoPlace
	}
	groups, err := byStep(parts, depth)
	if err != nil {
		return nil, err
	}
	for step, group := range groups {
		if members[step], err = inline(members[step], group, depth+1); err != nil {
			return nil, err
		}
	}
	return json.Marshal(members)
}
