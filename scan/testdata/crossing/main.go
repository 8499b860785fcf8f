// This program sends a full value of each argument type of Service through
// encoding/json, and prints the methods whose value does not come back.
//
//fit:scan
package main

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unsafe"
)

// Their encodings are unlike the default, so a method that is not called shows.
type (
	ByValue   struct{ N int }
	ByPointer struct{ N int }
	Text      int
	TextByPtr int
	WriteOnly int
	ReadOnly  int
	plain     struct{ A, B int }
)

func (v ByValue) MarshalJSON() ([]byte, error)    { return fmt.Appendf(nil, "[%d]", v.N), nil }
func (v *ByValue) UnmarshalJSON(b []byte) error   { return parse(&v.N, b) }
func (v *ByPointer) MarshalJSON() ([]byte, error) { return fmt.Appendf(nil, "[%d]", v.N), nil }
func (v *ByPointer) UnmarshalJSON(b []byte) error { return parse(&v.N, b) }
func (v Text) MarshalText() ([]byte, error)       { return fmt.Appendf(nil, "[%d]", v), nil }
func (v *Text) UnmarshalText(b []byte) error      { return parse((*int)(v), b) }
func (v *TextByPtr) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "[%d]", *v), nil }
func (v *TextByPtr) UnmarshalText(b []byte) error { return parse((*int)(v), b) }
func (v WriteOnly) MarshalText() ([]byte, error)  { return fmt.Appendf(nil, "[%d]", v), nil }
func (v *ReadOnly) UnmarshalText(b []byte) error  { return parse((*int)(v), b) }

func parse(n *int, text []byte) (err error) {
	inner, ok := strings.CutPrefix(string(text), "[")
	if !ok {
		return fmt.Errorf("%s is not in brackets", text)
	}
	*n, err = strconv.Atoi(strings.TrimSuffix(inner, "]"))
	return err
}

var last int64

// fill gives every part of v a value of its own, except the fields that are left out on purpose.
func fill(v reflect.Value) {
	v = reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
	fresh := func(t reflect.Type) reflect.Value {
		item := reflect.New(t).Elem()
		fill(item)
		return item
	}
	switch last++; v.Kind() {
	case reflect.Int:
		v.SetInt(last)
	case reflect.String:
		v.SetString(fmt.Sprint("s", last))
	case reflect.Pointer:
		v.Set(fresh(v.Type().Elem()).Addr())
	case reflect.Slice:
		v.Set(reflect.Append(v, fresh(v.Type().Elem())))
	case reflect.Array:
		fill(v.Index(0))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(fresh(v.Type().Key()), fresh(v.Type().Elem()))
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Tag.Get("json") != "-" {
				fill(v.Field(i))
			}
		}
	}
}

func survives(t reflect.Type) bool {
	defer func() { _ = recover() }()
	in, out := reflect.New(t), reflect.New(t)
	fill(in.Elem())
	text, err := json.Marshal(in.Interface())
	return err == nil && json.Unmarshal(text, out.Interface()) == nil && reflect.DeepEqual(in.Interface(), out.Interface())
}

func main() {
	service := reflect.TypeFor[Service]()
	for i := range service.NumMethod() {
		if m := service.Method(i); !survives(m.Type.In(1)) {
			fmt.Println(m.Name)
		}
	}
}
