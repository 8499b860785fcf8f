package load

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
)

// Remember gives d the Answers of an earlier run. Each is keyed by all that it
// depends on, so those that no longer hold are never used.
func (d *Disk) Remember(answers map[string]string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.known = answers
}

// Answers returns what `go list` said in this run, for Remember.
func (d *Disk) Answers() map[string]string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return maps.Clone(d.answers)
}

func (d *Disk) recall(key string) (string, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	answer, ok := d.answers[key]
	if !ok {
		if answer, ok = d.known[key]; ok {
			d.answers[key] = answer
		}
	}
	return answer, ok
}

func (d *Disk) memorize(key, answer string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.answers[key] = answer
}

// An answer is what go/packages said, and the stamp of the folders that it
// had to look at.
type answer struct {
	Stamp  string
	Places []place
}

func (w *world) memorize(question string, a answer) {
	if text, err := json.Marshal(a); err == nil && w.env.driver == "" { // a driver's answers may depend on anything
		w.disk.memorize(w.key+" "+question, string(text))
	}
}

// recall returns an earlier answer if it still holds. stamp gives the present
// stamp of the folders that matter to it. What the go command said does not hold for a driver.
func (w *world) recall(question string, stamp func([]place) string) ([]place, bool) {
	var a answer
	text, ok := w.disk.recall(w.key + " " + question)
	if !ok || w.env.driver != "" || json.Unmarshal([]byte(text), &a) != nil || stamp(a.Places) != a.Stamp {
		return nil, false
	}
	for i, at := range a.Places {
		a.Places[i] = w.settle(at)
	}
	return a.Places, true
}

// stamp identifies all that the go command's view of these folders depends on,
// besides the module files: the names, package clauses and constraints of their
// hand-written files. Imports do not count, since each has an answer of its own.
func (w *world) stamp(places []place) string {
	lines := make([][]byte, len(places))
	parallel(len(places), func(i int) {
		at := places[i]
		if w.disk.isFixed(at.Dir) { // but the module cache can be emptied
			lines[i] = fmt.Appendf(nil, "%q %t\n", at.Dir, w.disk.has(at.Dir, ".go"))
			return
		}
		src, err := w.disk.source(at.Dir, w.owns(at.ModuleDir))
		if err != nil {
			lines[i] = fmt.Appendln(nil, err)
			return
		}
		nested := w.disk.nested(at.ModuleDir, at.Dir)
		for _, f := range src.files {
			lines[i] = fmt.Appendf(lines[i], "%q %s %v %t\n", f.Path, f.PackageName, f.Constraint, nested)
		}
	})
	sum := sha256.New()
	for _, line := range lines {
		sum.Write(line)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}
