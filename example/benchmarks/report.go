package main

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// report prints the results for one size. Each kind of work has fit first, and
// the ratios are the others' costs divided by fit's.
func report(out io.Writer, size int, results []result) {
	fmt.Fprintf(out, "\n%d components\n", size)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "work\tcontender\ttime\t÷ fit\tallocations\tmemory\t÷ fit")
	var fit result
	for _, r := range results {
		work, timeRatio, allocations, memory, memoryRatio := "", "", "", "", ""
		if r.Work != fit.Work {
			fit, work = r, r.Work
		} else {
			timeRatio = fmt.Sprintf("%.3g", r.Nanoseconds/fit.Nanoseconds)
		}
		if r.Allocations != nil {
			allocations = fmt.Sprintf("%.1f", *r.Allocations)
		}
		if r.Bytes > 0 {
			memory = fmt.Sprintf("%.1f MB", float64(r.Bytes)/1e6)
		}
		if r.Bytes > 0 && work == "" {
			memoryRatio = fmt.Sprintf("%.3g", float64(r.Bytes)/float64(fit.Bytes))
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\n", work, r.Contender, duration(r.Nanoseconds), timeRatio, allocations, memory, memoryRatio)
	}
	table.Flush()
}

func duration(nanoseconds float64) string {
	for _, unit := range []string{"ns", "µs", "ms"} {
		if nanoseconds < 999.5 {
			return fmt.Sprintf("%.3g %s", nanoseconds, unit)
		}
		nanoseconds /= 1000
	}
	return fmt.Sprintf("%.3g s", nanoseconds)
}
