package main

import "cmp"

// plain compares a plain injector with wire's, which is generated in the workspace wire.
func (b *bench) plain(a *app, wire *workspace) ([]result, error) {
	// The two programs differ only in who has written the package wired.
	program := b.newWorkspace("plain", a)
	program.render("wired/wired.go", "plain injector", "wired")
	program.render("cmd/main.go", "wire main", a)
	b.do(program, b.fitscan)
	builds := []result{b.build("plain", program), b.build("wire", wire)}
	for i := range builds {
		builds[i].Work = "injector: " + builds[i].Work
	}

	w := b.newWorkspace("plainrun", a)
	w.glue("wire", a)
	w.copyInjector(wire)
	w.render("plain/plain.go", "plain injector", "plain")
	w.render("slow/slow.go", "slow injector", nil)
	w.render("cmd/main.go", "runner", "")
	w.render("cmd/work.go", "plain work", a)
	runs, err := b.runRunner(w)
	return append(builds, runs...), cmp.Or(program.err, wire.err, err)
}
