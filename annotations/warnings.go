package annotations

import (
	"fmt"
	"slices"
	"strings"
)

// A Warning is the code of a kind of warning, as //fit:allow names it.
type Warning string

// The codes of warnings. docs/warnings.md explains each.
const (
	Accidental      Warning = "accidental"
	BuiltEmpty      Warning = "built-empty"
	EmptyCollection Warning = "empty-collection"
	LiteralValue    Warning = "literal-value"
	Mock            Warning = "mock"
	NeverClosed     Warning = "never-closed"
	NeverRun        Warning = "never-run"
	NeverSet        Warning = "never-set"
	NoEffect        Warning = "no-effect"
	NotYetSet       Warning = "not-yet-set"
	OtherBuild      Warning = "other-build"
	RunReturns      Warning = "run-returns"
	SecondInstance  Warning = "second-instance"
	Signature       Warning = "signature"
	StructTag       Warning = "struct-tag"
	TestCycle       Warning = "test-cycle"
	UnmetLookup     Warning = "unmet-lookup"
	Unlinked        Warning = "unlinked"
	UnusedAllow     Warning = "unused-allow"
)

// Warnings returns the code of every kind of warning.
func Warnings() []Warning {
	return []Warning{
		Accidental, BuiltEmpty, EmptyCollection, LiteralValue, Mock, NeverClosed, NeverRun, NeverSet, NoEffect,
		NotYetSet, OtherBuild, RunReturns, SecondInstance, Signature, StructTag, TestCycle, UnmetLookup, Unlinked, UnusedAllow,
	}
}

// checkCodes reports the first argument of an allow directive that is no code.
func checkCodes(d *Directive, comment string) *Error {
	var codes []string
	for _, w := range Warnings() {
		codes = append(codes, string(w))
	}
	for _, a := range d.Args {
		if slices.Contains(codes, a.Value) {
			continue
		}
		err := &Error{Offset: a.Offset, Message: fmt.Sprintf("there is no warning %q", a.Value), Hint: "the codes are " + strings.Join(codes, ", ")}
		if near := nearest(a.Value, codes); near != "" && strings.HasPrefix(comment[a.Offset:], a.Value) {
			err.Hint, err.Fixed = fmt.Sprintf("did you mean %s?", near), comment[:a.Offset]+near+comment[a.Offset+len(a.Value):]
		}
		return err
	}
	return nil
}
