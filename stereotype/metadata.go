package stereotype

import (
	"reflect"
	"slices"
	"strings"
)

// Metadata describes a component. It never holds a configured value, so it is
// safe to log. Its slices and its map are shared: treat them as read-only.
type Metadata struct {
	Name    string
	Aliases []string
	// Container is the path of the container that holds the component: empty
	// for the root, otherwise the names of its descendants joined by "/".
	Container string
	// Type is the declared type: what the constructor returns.
	Type       reflect.Type
	Stereotype Stereotype
	// Singleton reports whether Stereotype is [Singleton].
	Singleton bool
	Preferred bool
	Lazy      bool
	Order     int
	Tags      []reflect.Type
	// Config lists the configuration that the component reads.
	Config []Setting
	// Dependencies names the components that it was wired to, each once.
	Dependencies []string
	// Annotations lists the directives on the component's declaration without
	// their "//fit:" prefix, such as "order 3". Directives that describe a
	// parameter or a member are left out.
	Annotations []string
	// Labels holds the arguments of its label directives. A key that has no value
	// maps to "". They are the user's own, and mean nothing to the container.
	Labels map[string]string
	// Position is "folder/file.go:line" of the constructor, relative to the Go
	// module. A component that has none, or is generic, has only its file.
	// Generated files of format 1 give "folder/file.go:line:column".
	Position string
}

// A Setting is a configuration key that a component reads.
type Setting struct {
	Key         string
	Type        reflect.Type
	Description string
	Required    bool
	Secret      bool
}

// Has reports whether the component carries a directive with the given verb.
func (m Metadata) Has(verb string) bool {
	return slices.ContainsFunc(m.Annotations, func(a string) bool {
		first, _, _ := strings.Cut(a, " ")
		return first == verb
	})
}
