package config

import (
	"encoding"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Map reads m, in which dotted keys nest. A value may be a string, a number, a
// boolean, a time.Duration, a url.URL, an encoding.TextMarshaler, or a slice,
// map, struct or pointer of these. A nil value unsets its key.
//
// The map is not copied: a test can change it and reload, though not both at once.
func Map[V any](m map[string]V) Source {
	return sourceFunc(func(*conf.Loader) (*conf.Node, error) {
		r := mapReader{&syntax.File{Name: "config.Map"}}
		return r.node(reflect.ValueOf(m), "", 0)
	})
}

type mapReader struct{ file *syntax.File }

func (r mapReader) node(v reflect.Value, key string, depth int) (*conf.Node, error) {
	if err := r.file.Count(0, depth, 1); err != nil {
		return nil, err
	}
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	n := conf.NewText("", r.file.Name)
	switch {
	case !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil():
		n.Kind = conf.Null
		return n, nil
	case v.Kind() == reflect.Pointer:
		return r.node(v.Elem(), key, depth+1)
	}
	if text, ok, err := textOf(v); err != nil {
		return nil, r.file.Errorf(0, "%s: MarshalText of %s failed", key, v.Type())
	} else if ok {
		n.Text = text
		if v.Type() != reflect.TypeFor[string]() && setting.KindOf(v.Kind().String()) != setting.Invalid {
			n.Value, n.Computed = v.Interface(), true
		}
		return n, nil
	}
	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		n.Kind = conf.List
		for i := range v.Len() {
			item, err := r.node(v.Index(i), key, depth+1)
			if err != nil {
				return nil, err
			}
			n.Items = append(n.Items, item)
		}
		return n, nil
	case reflect.Map, reflect.Struct:
		return r.block(v, key, depth)
	}
	return nil, r.file.Errorf(0, "%s: a %s is no setting; pass it with registry.Supply", key, v.Type())
}

func (r mapReader) block(v reflect.Value, key string, depth int) (*conf.Node, error) {
	block := r.file.NewBlock(0, conf.Nesting)
	for _, e := range entriesOf(v) {
		n, err := r.node(e.value, strings.TrimPrefix(key+"."+e.key, "."), depth+1)
		if err != nil {
			return nil, err
		}
		if err := block.Add(0, e.key, n); err != nil {
			return nil, err
		}
	}
	return block.Node, nil
}

type mapEntry struct {
	key   string
	value reflect.Value
}

// entriesOf lists the entries of a map, sorted, or the fields of a struct.
func entriesOf(v reflect.Value) []mapEntry {
	var entries []mapEntry
	if v.Kind() == reflect.Struct {
		for _, f := range conf.Fields(v.Type()) {
			if value, err := v.FieldByIndexErr(f.Index); err == nil {
				entries = append(entries, mapEntry{f.Key, value})
			}
		}
		return entries
	}
	for it := v.MapRange(); it.Next(); {
		key, ok, _ := textOf(it.Key())
		if !ok {
			key = fmt.Sprint(it.Key())
		}
		entries = append(entries, mapEntry{key, it.Value()})
	}
	slices.SortFunc(entries, func(a, b mapEntry) int { return strings.Compare(a.key, b.key) })
	return entries
}

// textOf gives the text that parses back to v, if v is a scalar.
func textOf(v reflect.Value) (text string, ok bool, err error) {
	ptr := reflect.New(v.Type())
	ptr.Elem().Set(v)
	switch x := ptr.Interface().(type) {
	case *time.Duration:
		return x.String(), true, nil
	case *url.URL:
		return setting.Escape(x.String()), true, nil
	case *[]byte:
		return setting.Escape(string(*x)), true, nil
	case encoding.TextMarshaler:
		data, err := x.MarshalText()
		return setting.Escape(string(data)), true, err
	}
	// Not fmt.Sprint(v), which would use a String method.
	switch {
	case v.Kind() == reflect.String:
		return v.String(), true, nil
	case v.Kind() == reflect.Bool:
		return fmt.Sprint(v.Bool()), true, nil
	case v.CanInt():
		return fmt.Sprint(v.Int()), true, nil
	case v.CanUint():
		return fmt.Sprint(v.Uint()), true, nil
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'f', -1, v.Type().Bits()), true, nil
	case v.CanComplex():
		return fmt.Sprint(v.Complex()), true, nil
	}
	return "", false, nil
}
