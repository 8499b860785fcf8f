package wire

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/fitscan/fit/registry"
)

// Package plugin exports and explains these.
var (
	ErrUnavailable = errors.New("the service is unavailable")
	ErrMismatch    = errors.New("the two sides have different versions of the service")
	ErrRefused     = errors.New("the call was refused")
)

// A kindError has a text of its own, and matches other errors.
type kindError struct {
	text  string
	kinds []error
}

func (e *kindError) Error() string   { return e.text }
func (e *kindError) Unwrap() []error { return e.kinds }

// Errorf is [fmt.Errorf] for an error that also matches kind.
func Errorf(kind error, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &kindError{err.Error(), []error{kind, err}}
}

// A Fault is an error on the wire.
type Fault struct {
	Text string `json:"text"`
	// Is names the known errors that it matches.
	Is []string `json:"is,omitempty"`
}

// known returns the errors that keep their identity in calls of s, which may be nil.
func known(s *Service) map[string]error {
	all := map[string]error{
		"context.Canceled":         context.Canceled,
		"context.DeadlineExceeded": context.DeadlineExceeded,
		"plugin.ErrUnavailable":    ErrUnavailable,
		"plugin.ErrMismatch":       ErrMismatch,
		"plugin.ErrRefused":        ErrRefused,
		"registry.ErrAmbiguous":    registry.ErrAmbiguous,
		"registry.ErrNotFound":     registry.ErrNotFound,
	}
	if s != nil && s.Errors != nil {
		maps.Copy(all, s.Errors())
	}
	return all
}

// FaultOf encodes err. Both err and s may be nil.
func FaultOf(s *Service, err error) *Fault {
	if err == nil {
		return nil
	}
	f := &Fault{Text: err.Error()}
	for name, target := range known(s) {
		if errors.Is(err, target) {
			f.Is = append(f.Is, name)
		}
	}
	slices.Sort(f.Is)
	return f
}

// Err decodes f. Both f and s may be nil. An error that was a known one itself
// comes out as that very error, so that == works as it does in one process.
func (f *Fault) Err(s *Service) error {
	if f == nil {
		return nil
	}
	err, all := &kindError{text: f.Text}, known(s)
	for _, name := range f.Is {
		if kind := all[name]; kind != nil {
			err.kinds = append(err.kinds, kind)
		}
	}
	if len(err.kinds) == 1 && err.kinds[0].Error() == f.Text {
		return err.kinds[0]
	}
	return err
}
