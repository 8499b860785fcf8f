package project

import (
	"bytes"
	"strconv"

	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/model"
)

// checkShipped reports the components that the generated files of p, a package
// of someone else's module, do not list. The program would lack them, although
// the graph was checked with them.
func (s *scanner) checkShipped(p *load.Package, components []*model.Component) {
	if s.namesOf(p.Path).table == "" { // it ships nothing, which each root reports
		return
	}
	var shipped []byte
	for _, g := range p.Generated {
		src, _ := s.disk.ReadFile(g.Path) // what cannot be read lists nothing
		shipped = append(shipped, src...)
	}
	for _, c := range components {
		if !bytes.Contains(shipped, []byte(strconv.Quote(c.Name))) {
			s.list.At(c.Pos, "the %s that module %s ships is stale: it lacks %s", baseFile, p.Module.Path, c.Name).
				Hint("run fitscan in that module, and publish the result; or add the module to go.work")
		}
	}
}
