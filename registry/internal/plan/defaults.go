package plan

import (
	"context"
	"encoding"
	"fmt"
	"io/fs"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/wiring"
)

// unconfigured returns a new instance of a config prefix= struct whose constructor
// takes nothing, or nil. Such a struct is plain data. Any other constructor may open
// a file or a socket, so it is not called just to learn its defaults.
func unconfigured(n *Node) any {
	isParameter := func(s gen.Setting) bool { return s.Field == nil }
	needed := func(need Need) bool { return need.Flags&wiring.Field == 0 }
	def := n.Data.Def
	if More(n).Prefix == "" || def.New == nil || def.Flags&wiring.Blocks != 0 ||
		slices.ContainsFunc(n.Needs, needed) || slices.ContainsFunc(More(n).Settings, isParameter) {
		return nil
	}
	call := gen.Call{Ctx: context.Background()}
	if fault.Guard(func() error { def.New(&call); return call.Err }) != nil {
		return nil // the start will report it
	}
	return call.Value
}

// defaultOf spells what instance holds in the field of s, at a Go path within that.
// It is empty for a zero value, and if there is no instance.
func defaultOf(instance any, s *gen.Setting, path string) (text string) {
	if instance == nil {
		return ""
	}
	_ = fault.Guard(func() error { // a nil on the way, or a String method that panics, gives no default
		call := gen.Call{Value: instance}
		s.Field(&call)
		v := reflect.ValueOf(call.Result).Elem()
		for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
			if v = reflect.Indirect(v); v.Kind() != reflect.Struct {
				return nil
			}
			v = v.FieldByName(name)
		}
		if !v.IsZero() {
			text = spell(reflect.Indirect(v))
		}
		return nil
	})
	return text
}

// spell writes a value as configuration would, or gives "" for a block, which may
// hold a secret.
func spell(v reflect.Value) string {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	switch x := pointer.Interface().(type) {
	case *fs.FileMode:
		return fmt.Sprintf("%#o", uint32(*x))
	case *[]byte:
		return string(*x)
	case *time.Duration, *url.URL:
		return fmt.Sprint(x)
	case encoding.TextMarshaler:
		text, _ := x.MarshalText()
		return string(text)
	}
	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		var items []string
		for i := range v.Len() {
			if item := spell(v.Index(i)); item != "" {
				items = append(items, item)
			}
		}
		return strings.Join(items, ",")
	case reflect.Struct, reflect.Map, reflect.Pointer, reflect.Interface:
		return ""
	}
	return fmt.Sprint(v)
}
