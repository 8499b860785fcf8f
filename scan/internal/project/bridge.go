package project

import (
	"path/filepath"
	"strings"

	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A variable is a generated table or Module.
type variable struct {
	name    string
	pointer bool
}

// refer returns the code by which the package at from gets a pointer to v, which
// is in the file of p with the given name parts. Where an internal folder is in
// the way, it goes through a bridge: a package beside that folder, which hands
// the pointer on.
func (l *layout) refer(r *root, from string, p *load.Package, v variable, parts []string) model.Code {
	at := folderOf(p)
	address := func(v variable) model.Code {
		if code := model.Qualified(at.path, at.name, v.name); v.pointer || at.path != p.Path {
			return code
		}
		return "&" + model.Qualified(at.path, at.name, v.name)
	}
	for !typeset.CanImport(from, at.path) {
		i := strings.LastIndex(at.path+"/", "/internal/")
		if !p.Module.Own || i < len(p.Module.Path) {
			l.list.Errorf(r.pos(), "%s is internal to module %s, so the registry cannot reach it", p.Path, p.Module.Path).
				Hint("scan a //fit:module package of that module instead, or leave it out with exclude=")
			break
		}
		bridge := folder{path: at.path[:i] + "/fitbridge" + at.path[i+len("/internal"):], name: p.Name}
		bridge.dir = filepath.Join(p.Module.Dir, filepath.FromSlash(bridge.path[len(p.Module.Path):]))
		if _, err := l.loader.Import(bridge.path); err == nil {
			l.list.Errorf(r.pos(), "the registry needs the folder %s to reach %s, but it holds other code", l.list.File(bridge.dir), p.Path).Hint("move that code")
			break
		}
		file, variables := l.file(bridge, parts...), []variable{v}
		if parts == nil {
			file.Bridge, variables = relative(bridge.dir, p.Dir), l.variablesOf(p)
		} else {
			file.Root = relative(bridge.dir, r.pkg.Dir)
		}
		file.Forwards = nil
		for _, v := range variables {
			file.Forwards = append(file.Forwards, model.Forward{Name: v.name, Value: address(v)})
		}
		at = bridge
	}
	return address(v)
}

// variablesOf lists all that p's own file declares, so that a bridge is the same
// whichever root needs it.
func (l *layout) variablesOf(p *load.Package) []variable {
	var variables []variable
	if l.hasTable[p.Path] {
		variables = append(variables, variable{name: l.namesOf(p.Path).table})
	}
	if r := l.rootAt[p.Path]; r != nil && r.module {
		variables = append(variables, variable{l.namesOf(p.Path).module, true})
	}
	return variables
}
