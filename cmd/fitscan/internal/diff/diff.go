// Package diff compares texts line by line.
package diff

import (
	"fmt"
	"slices"
	"strings"
)

const (
	context  = 3    // unchanged lines around a change
	maxEdits = 2000 // beyond this, the diff is correct but not the shortest
)

// An edit is a line with its mark: ' ', '-' or '+'.
type edit struct {
	mark byte
	line string
}

// Unified returns the unified diff from one text to another, or "" if they are equal.
func Unified(oldName, newName, oldText, newText string) string {
	if oldText == newText {
		return ""
	}
	edits := compare(slices.Collect(strings.Lines(oldText)), slices.Collect(strings.Lines(newText)))
	var out strings.Builder
	fmt.Fprintf(&out, "--- %s\n+++ %s\n", oldName, newName)
	oldAt, newAt, done := 0, 0, 0 // lines and edits passed
	for i := 0; i < len(edits); i++ {
		if edits[i].mark == ' ' {
			continue
		}
		start, last := max(i-context, done), i
		for ; i < len(edits) && i <= last+2*context+1; i++ {
			if edits[i].mark != ' ' {
				last = i
			}
		}
		hunk := edits[start:min(last+1+context, len(edits))]
		oldAt, newAt = oldAt+start-done, newAt+start-done
		oldLen, newLen := len(hunk)-count(hunk, '+'), len(hunk)-count(hunk, '-')
		fmt.Fprintf(&out, "@@ -%d,%d +%d,%d @@\n", oldAt+min(oldLen, 1), oldLen, newAt+min(newLen, 1), newLen)
		for _, e := range hunk {
			out.WriteByte(e.mark)
			out.WriteString(e.line)
			if !strings.HasSuffix(e.line, "\n") {
				out.WriteString("\n\\ No newline at end of file\n")
			}
		}
		oldAt, newAt, done, i = oldAt+oldLen, newAt+newLen, start+len(hunk), last
	}
	return out.String()
}

func count(edits []edit, mark byte) (n int) {
	for _, e := range edits {
		if e.mark == mark {
			n++
		}
	}
	return n
}

// compare is Myers's algorithm. reach[d][i] is how far into a one gets with d
// edits, of which i are deletions.
func compare(a, b []string) []edit {
	var reach [][]int
	deletes := func(d, i int) bool { return i == d || i > 0 && reach[d-1][i-1] >= reach[d-1][i] }
	for d := 0; d <= maxEdits; d++ {
		reach = append(reach, make([]int, d+1))
		for i := range d + 1 {
			x := 0
			if d > 0 && deletes(d, i) {
				x = reach[d-1][i-1] + 1
			} else if d > 0 {
				x = reach[d-1][i]
			}
			y := x - (2*i - d)
			for x < len(a) && y < len(b) && a[x] == b[y] {
				x, y = x+1, y+1
			}
			if reach[d][i] = x; x == len(a) && y == len(b) {
				return trace(a, b, reach, i, deletes)
			}
		}
	}
	var edits []edit
	for _, line := range a {
		edits = append(edits, edit{'-', line})
	}
	for _, line := range b {
		edits = append(edits, edit{'+', line})
	}
	return edits
}

// trace walks back from the end, which was reached with i deletions.
func trace(a, b []string, reach [][]int, i int, deletes func(d, i int) bool) []edit {
	var edits []edit
	x := len(a)
	keepDownTo := func(from int) {
		for ; x > from; x-- {
			edits = append(edits, edit{' ', a[x-1]})
		}
	}
	for d := len(reach) - 1; d > 0; d-- {
		if deletes(d, i) {
			keepDownTo(reach[d-1][i-1] + 1)
			x, i = x-1, i-1
			edits = append(edits, edit{'-', a[x]})
		} else {
			keepDownTo(reach[d-1][i])
			edits = append(edits, edit{'+', b[x-(2*i-d)-1]})
		}
	}
	keepDownTo(0)
	slices.Reverse(edits)
	return edits
}
