package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A result is one contender's cost for one kind of work.
type result struct {
	Work, Contender string
	Nanoseconds     float64
	Allocations     *float64 `json:",omitempty"`
	// Bytes is a process's peak memory, or a program's size.
	Bytes int64
}

type bench struct {
	settings
	goMod, goSum  []byte
	fitscan, wire string
}

func newBench(s settings) (b *bench, err error) {
	b = &bench{settings: s, fitscan: filepath.Join(s.dir, "fitscan.exe"), wire: filepath.Join(s.dir, "wire.exe")}
	if b.goMod, b.goSum, err = moduleFiles(); err != nil {
		return nil, err
	}
	w := &workspace{dir: "."}
	b.do(w, "go", "build", "-o", b.fitscan, "github.com/fitscan/fit/cmd/fitscan")
	b.do(w, "go", "build", "-o", b.wire, "github.com/google/wire/cmd/wire")
	return b, w.err
}

// do runs a command in w, and returns its time, peak memory and output.
func (b *bench) do(w *workspace, args ...string) (result, []byte) {
	if w.err != nil {
		return result{}, nil
	}
	var stderr bytes.Buffer
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Stderr = w.dir, &stderr
	cmd.Env = append(os.Environ(), "GOWORK=off")
	began := time.Now()
	out, err := cmd.Output()
	if err != nil {
		w.err = fmt.Errorf("%s: %w\n%s%s", strings.Join(args, " "), err, out, &stderr)
		return result{}, nil
	}
	took := time.Since(began)
	if b.cpu {
		took = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime() // on Unix, with that of its children
	}
	return result{Nanoseconds: float64(took), Bytes: peakMemory(cmd.ProcessState)}, out
}

// A job is a command to be timed, and what to do before each timed run of it.
type job struct {
	work, contender string
	in              *workspace
	prepare         func()
	args            []string
}

// medians runs each job once to warm up, and then in each round. The jobs take turns, so
// that a slow moment of the machine hits all.
func (b *bench) medians(rounds int, jobs ...job) (medians []result) {
	for _, j := range jobs {
		b.do(j.in, j.args...)
	}
	runs := make([][]result, len(jobs))
	for range rounds {
		for k, j := range jobs {
			j.prepare()
			r, _ := b.do(j.in, j.args...)
			r.Work, r.Contender = j.work, j.contender
			runs[k] = append(runs[k], r)
		}
	}
	for _, all := range runs {
		slices.SortFunc(all, func(a, b result) int { return cmp.Compare(a.Nanoseconds, b.Nanoseconds) })
		medians = append(medians, all[rounds/2])
	}
	return medians
}

func (b *bench) measure(a *app) (results []result, err error) {
	fit, wire := b.newWorkspace("fit", a), b.newWorkspace("wire", a)
	fit.render("cmd/main.go", "fit main", a)
	wire.glue("wire", a)
	wire.render("wired/wire.go", "wire injector", a)
	wire.render("cmd/main.go", "wire main", a)
	if strings.Contains(b.parts, "scan") {
		results = append(results, b.scans(a, fit, wire)...)
	}
	b.do(fit, b.fitscan)
	b.do(wire, b.wire, "./wired")
	if strings.Contains(b.parts, "build") {
		bare := b.newWorkspace("bare", a)
		bare.render("cmd/main.go", "bare main", a)
		results, err = append(results, b.build("fit", fit), b.build("wire", wire), b.build("no wiring", bare)), bare.err
	}
	if strings.Contains(b.parts, "plain") && cmp.Or(err, wire.err) == nil {
		var plain []result
		plain, err = b.plain(a, wire)
		results = append(results, plain...)
	}
	if err = cmp.Or(err, fit.err, wire.err); err != nil || !strings.Contains(b.parts, "run") {
		return results, err
	}
	runs, err := b.runs(a, wire)
	return append(results, runs...), err
}

// scans times the generators. The go command's own caches are warm for both.
func (b *bench) scans(a *app, fit, wire *workspace) []result {
	nothing := func() {}
	edit := func(w *workspace) func() {
		return func() { // a new first line moves every declaration
			name := filepath.Join("app", a.Packages[len(a.Packages)/2].Name, "components.go")
			source, err := os.ReadFile(filepath.Join(w.dir, name))
			w.err = cmp.Or(w.err, err)
			w.write(name, append([]byte("// edited\n\n"), source...))
		}
	}
	const cold, edited, same = "generate, nothing cached", "generate after one edit", "generate, nothing changed"
	results := b.medians(b.rounds,
		job{cold, "fit", fit, nothing, []string{b.fitscan, "--no-cache"}}, job{cold, "wire", wire, nothing, []string{b.wire, "./wired"}},
		job{edited, "fit", fit, edit(fit), []string{b.fitscan}}, job{edited, "wire", wire, edit(wire), []string{b.wire, "./wired"}},
		job{same, "fit", fit, nothing, []string{b.fitscan}})
	wireSame := results[1] // it has no cache
	wireSame.Work = same
	return append(results, wireSame)
}

// build times go build with the libraries compiled and the application not.
func (b *bench) build(contender string, w *workspace) result {
	r := b.medians(min(b.rounds, 3), job{"go build (time, program size)", contender, w, func() {
		w.render("app/tally/tally.go", "tally", time.Now().UnixNano()) // which every package imports
	}, []string{"go", "build", "-o", "program.exe", "./cmd"}})[0]
	info, err := os.Stat(filepath.Join(w.dir, "program.exe"))
	if w.err = cmp.Or(w.err, err); err == nil {
		r.Bytes = info.Size()
	}
	return r
}

// runs builds one program with all the contenders in it, which times them.
func (b *bench) runs(a *app, wire *workspace) ([]result, error) {
	w := b.newWorkspace("run", a)
	for _, contender := range []string{"wire", "fx", "dig", "do", "table"} {
		w.glue(contender, a)
	}
	w.copyInjector(wire)
	w.render("table/table.go", "table runtime", nil)
	w.render("extra/extra.go", "extra", a)
	w.render("slow/slow.go", "slow", nil)
	w.render("cmd/main.go", "runner", "../app/... ../extra")
	w.render("cmd/work.go", "work", a)
	return b.runRunner(w)
}

// copyInjector gives w the injector that wire has generated in its own workspace.
func (w *workspace) copyInjector(wire *workspace) {
	injector, err := os.ReadFile(filepath.Join(wire.dir, "wired", "wire_gen.go"))
	w.err = cmp.Or(w.err, err)
	w.write("wired/wire_gen.go", injector)
}

// runRunner generates, builds and runs the program in w that times its works.
func (b *bench) runRunner(w *workspace) ([]result, error) {
	b.do(w, b.fitscan)
	b.do(w, "go", "build", "-o", "runner.exe", "./cmd")
	_, out := b.do(w, filepath.Join(w.dir, "runner.exe"), fmt.Sprint("-rounds=", b.rounds), fmt.Sprint("-test.benchtime=", b.benchtime))
	if w.err != nil {
		return nil, w.err
	}
	var results []result
	err := json.Unmarshal(out, &results)
	return results, err
}
