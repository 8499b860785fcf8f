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

// median runs a command once to warm up, and then in each round after prepare.
func (b *bench) median(w *workspace, work, contender string, prepare func(round int), args ...string) result {
	b.do(w, args...)
	var runs []result
	for round := range b.rounds {
		prepare(round)
		r, _ := b.do(w, args...)
		r.Work, r.Contender = work, contender
		runs = append(runs, r)
	}
	slices.SortFunc(runs, func(a, b result) int { return cmp.Compare(a.Nanoseconds, b.Nanoseconds) })
	return runs[len(runs)/2]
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
	nothing := func(int) {}
	edit := func(w *workspace) func(int) {
		return func(int) { // a new first line moves every declaration
			name := filepath.Join("app", a.Packages[len(a.Packages)/2].Name, "components.go")
			source, err := os.ReadFile(filepath.Join(w.dir, name))
			w.err = cmp.Or(w.err, err)
			w.write(name, append([]byte("// edited\n\n"), source...))
		}
	}
	const cold, edited, same = "generate, nothing cached", "generate after one edit", "generate, nothing changed"
	wireCold := b.median(wire, cold, "wire", nothing, b.wire, "./wired")
	wireSame := wireCold // it has no cache
	wireSame.Work = same
	return []result{
		b.median(fit, cold, "fit", nothing, b.fitscan, "--no-cache"), wireCold,
		b.median(fit, edited, "fit", edit(fit), b.fitscan), b.median(wire, edited, "wire", edit(wire), b.wire, "./wired"),
		b.median(fit, same, "fit", nothing, b.fitscan), wireSame,
	}
}

// build times go build with the libraries compiled and the application not.
func (b *bench) build(contender string, w *workspace) result {
	once := *b
	once.rounds = min(b.rounds, 3)
	r := once.median(w, "go build (time, program size)", contender, func(int) {
		w.render("app/tally/tally.go", "tally", time.Now().UnixNano()) // which every package imports
	}, "go", "build", "-o", "program.exe", "./cmd")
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
