// Command benchmarks synthesises one application, wires it with fit and with its
// peers, and prints what each costs, side by side. Run it from its own folder.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
)

type settings struct {
	cpu       bool
	sizes     []int
	parts     string // which of scan, build, run and plain to measure
	rounds    int
	benchtime time.Duration
	dir       string
}

func main() {
	s := settings{}
	sizes := flag.String("sizes", "100,1000,10000", "numbers of components")
	flag.StringVar(&s.parts, "parts", "scan,build,run,plain", "what to measure")
	flag.IntVar(&s.rounds, "rounds", 5, "measurements to take the median of")
	flag.DurationVar(&s.benchtime, "benchtime", 400*time.Millisecond, "length of one run-time measurement")
	flag.StringVar(&s.dir, "keep", "", "synthesise into this folder and leave it there, for profiling")
	flag.BoolVar(&s.cpu, "cpu", false, "time the generators and go build by their CPU time, which a busy machine changes less")
	flag.Parse()
	for word := range strings.SplitSeq(*sizes, ",") {
		size, err := strconv.Atoi(word)
		if err != nil || size < perPackage || s.rounds < 1 {
			fmt.Fprintf(os.Stderr, "-sizes takes numbers of at least %d, and -rounds one of at least 1\n", perPackage)
			os.Exit(2)
		}
		s.sizes = append(s.sizes, size)
	}
	if err := run(s, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(s settings, out io.Writer) (err error) {
	if s.dir == "" {
		if s.dir, err = os.MkdirTemp("", "fit-benchmarks"); err != nil {
			return err
		}
		defer os.RemoveAll(s.dir)
	}
	b, err := newBench(s)
	if err != nil {
		return err
	}
	for _, size := range s.sizes {
		if size >= 5000 && s.parts != "scan" {
			fmt.Fprintf(os.Stderr, "\ncompiling %d components takes many minutes, and wire's injector several GB; -sizes leaves them out\n", size)
		}
		results, err := b.measure(newApp(size))
		if err != nil {
			return fmt.Errorf("%d components: %w", size, err)
		}
		report(out, size, results)
	}
	return nil
}
