package model

import "strings"

// Code is Go source whose package qualifiers are left open, since each file
// chooses the names of its own imports.
type Code string

// Qualified returns the code for a name that the package at path declares.
// pkg is that package's name.
func Qualified(path, pkg, name string) Code {
	return Code("«" + path + " " + pkg + "»" + name)
}

// Expand returns the source. qualifier gives what to write before a name from
// a package, such as "sql.", or "" in the package itself.
func (c Code) Expand(qualifier func(path, pkg string) string) string {
	var b strings.Builder
	for rest := string(c); ; {
		before, after, found := strings.Cut(rest, "«")
		if b.WriteString(before); !found {
			return b.String()
		}
		var ref string
		ref, rest, _ = strings.Cut(after, "»")
		path, pkg, _ := strings.Cut(ref, " ")
		b.WriteString(qualifier(path, pkg))
	}
}

// Imports returns the import paths of the packages that c mentions.
func (c Code) Imports() []string {
	var paths []string
	c.Expand(func(path, _ string) string {
		paths = append(paths, path)
		return ""
	})
	return paths
}

// A File is the content of one generated file.
type File struct {
	// Path is absolute.
	Path string
	// Package and PackagePath are the name and import path of its package.
	Package, PackagePath string
	// Root and Bridge are the folder, relative to the file, that it is generated
	// for. Both are empty for a package's own files.
	Root, Bridge string
	Constraint   string
	// Header is the comment that starts the file, such as a licence.
	Header string
	// Taken lists the package-level names of the package, sorted.
	Taken []string
	// ImportNames lists the names that the package's other files give their imports.
	// A declaration cannot have one of them, but an import or a variable can.
	ImportNames []string

	Table  *Table
	Module *Module
	// Links lists the Module of each registry that Table must link itself to.
	Links []Code
	// Imports lists packages that are imported only to be initialized.
	Imports []string
	// Forwards is the content of a bridge.
	Forwards []Forward
	// Extension is what an extension's template wrote.
	Extension *Extension
	// Injectors and Accessors are the code of plain injectors.
	Injectors []*Function
	Accessors []*Accessor
	// Group, if not empty, names the type to declare for the package's parallel injectors.
	Group string
}

// A Table is a variable that lists components.
type Table struct {
	Name, Path string
	// Extends is set if another file declares it, and this one adds to it.
	Extends    bool
	Components []*Component
}

// A Module is the variable that gathers the tables of a root.
type Module struct {
	Name, Path string
	// Application is set for a scan directive, which also gives New and Main.
	Application bool
	// Modules and Tables are expressions of pointer type.
	Modules, Tables []Code
	Linked          []string
	Defaults        Flags
	// Bindings is nil for a small root.
	Bindings []Bindings
}

// Bindings lists the interfaces that the components of a package implement.
type Bindings struct {
	Package string
	List    []Binding
}

// A Binding says that a component implements an interface that is asked for.
// Type and Implementer are their types, if the registry can name them, and otherwise empty.
type Binding struct {
	Interface, Component string
	Type, Implementer    Code
}

// A Forward is a variable of a bridge that leads to one in an internal package.
type Forward struct {
	Name  string
	Value Code
}

// An Extension is Go declarations with the imports that they use.
type Extension struct {
	Imports []Import
	Source  string
}

// An Import is an import declaration.
type Import struct{ Name, Path string }
