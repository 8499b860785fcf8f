// Package shape describes what the values of a method look like as JSON, and decides
// whether two programs with different versions of the method understand each other.
package shape

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// A Method describes the arguments and results of a method. It holds no Go name that
// the JSON does not. Types are given as indexes into Types, since they may be recursive.
type Method struct {
	Args    []int  `json:"args"`
	Results []int  `json:"results"`
	Types   []Type `json:"types"`
}

// A Type is one type of a [Method]. A pointer is described as what it points to.
type Type struct {
	// Kind is "object", or the beginning of a Go type, such as "[]" or "int32".
	Kind string `json:"kind"`
	// Members are an object's fields, or else the one, nameless type of the elements.
	Members []Member `json:"members,omitempty"`
}

// A Member is a part of a [Type].
type Member struct {
	Name string `json:"name,omitempty"`
	Type int    `json:"type"`
}

// Of describes a method by pointers to its arguments and results.
func Of(args, results []any) Method {
	d := describer{indexes: map[reflect.Type]int{}}
	return Method{Args: d.all(args), Results: d.all(results), Types: d.types}
}

type describer struct {
	types   []Type
	indexes map[reflect.Type]int
}

func (d *describer) all(pointers []any) (indexes []int) {
	for _, p := range pointers {
		indexes = append(indexes, d.index(reflect.TypeOf(p)))
	}
	return indexes
}

func (d *describer) add(t Type) int {
	d.types = append(d.types, t)
	return len(d.types) - 1
}

// pointee follows pointers. It stops at a type such as "type P *P".
func pointee(t reflect.Type) reflect.Type {
	for seen := []reflect.Type{}; t.Kind() == reflect.Pointer && !slices.Contains(seen, t); t = t.Elem() {
		seen = append(seen, t)
	}
	return t
}

func (d *describer) index(t reflect.Type) int {
	t = pointee(t)
	if i, ok := d.indexes[t]; ok {
		return i
	}
	i := d.add(Type{Kind: kindOf(t)})
	d.indexes[t] = i
	var members []Member
	switch kind := d.types[i].Kind; {
	case kind == "object":
		for _, f := range Fields(t) {
			if f.Quoted {
				members = append(members, Member{f.Name, d.add(Type{Kind: "quoted " + kindOf(pointee(f.Type))})})
			} else {
				members = append(members, Member{f.Name, d.index(f.Type)})
			}
		}
	case strings.HasSuffix(kind, "]"):
		members = []Member{{Type: d.index(t.Elem())}}
	}
	d.types[i].Members = members
	return i
}

func kindOf(t reflect.Type) string {
	switch kind := t.Kind(); {
	case has[json.Marshaler](t):
		return "JSON of its own"
	case WritesItself(t):
		return "text of its own"
	case t == reflect.TypeFor[json.Number]():
		return "json.Number"
	case kind == reflect.Struct:
		return "object"
	case kind == reflect.Slice && IsBytes(t):
		return "bytes"
	case kind == reflect.Slice:
		return "[]"
	case kind == reflect.Array:
		return "[" + strconv.Itoa(t.Len()) + "]"
	case kind == reflect.Map:
		return "map[" + keyKindOf(t.Key()) + "]"
	}
	return scalarKindOf(t)
}

func keyKindOf(t reflect.Type) string {
	if t.Kind() == reflect.String && !ReadsItself(t) {
		return "string"
	}
	if ReadsItself(t) && WritesItself(t) {
		return "text of its own"
	}
	return scalarKindOf(t)
}

func scalarKindOf(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Int:
		return "int64"
	case reflect.Uint, reflect.Uintptr:
		return "uint64"
	}
	return t.Kind().String()
}

// A pair is two types that must agree, and the place where they were met.
type pair struct {
	ours, theirs int
	above        *pair
	step         string
}

func (p *pair) String() string {
	var steps []string
	for ; p != nil; p = p.above {
		steps = append(steps, p.step)
	}
	slices.Reverse(steps)
	return strings.Join(steps, "")
}

// Compare returns nil if m and theirs agree in everything that both have. Otherwise it
// names a difference, and calls the two sides we and they. theirs may be malformed.
func (m Method) Compare(theirs Method, we, they string) error {
	if len(m.Args) != len(theirs.Args) || len(m.Results) != len(theirs.Results) {
		return fmt.Errorf("%s has %d arguments and %d results, and %s has %d and %d",
			we, len(m.Args), len(m.Results), they, len(theirs.Args), len(theirs.Results))
	}
	var queue []*pair
	for i := range m.Args {
		queue = append(queue, &pair{m.Args[i], theirs.Args[i], nil, "argument " + strconv.Itoa(i+1)})
	}
	for i := range m.Results {
		queue = append(queue, &pair{m.Results[i], theirs.Results[i], nil, "result " + strconv.Itoa(i+1)})
	}
	for seen := map[[2]int]bool{}; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		if p.theirs < 0 || p.theirs >= len(theirs.Types) {
			return errors.New("the description of the method is malformed")
		}
		if seen[[2]int{p.ours, p.theirs}] {
			continue
		}
		seen[[2]int{p.ours, p.theirs}] = true
		a, b := m.Types[p.ours], theirs.Types[p.theirs]
		if a.Kind != b.Kind {
			return fmt.Errorf("%s is %s in %s, and %s in %s", p, spell(a.Kind), we, spell(b.Kind), they)
		}
		// Either side may be the one that reads, and case counts only if it decides.
		for _, member := range a.Members {
			if i := Match(b.Members, Member.name, member.Name); i >= 0 {
				queue = append(queue, &pair{member.Type, b.Members[i].Type, p, member.step()})
			}
		}
		for _, member := range b.Members {
			if i := Match(a.Members, Member.name, member.Name); i >= 0 {
				queue = append(queue, &pair{a.Members[i].Type, member.Type, p, member.step()})
			}
		}
	}
	return nil
}

func spell(kind string) string {
	if strings.HasSuffix(kind, "]") {
		return kind + "…"
	}
	return kind
}

func (m Member) name() string { return m.Name }

func (m Member) step() string {
	if m.Name == "" {
		return "[]"
	}
	return "." + m.Name
}
