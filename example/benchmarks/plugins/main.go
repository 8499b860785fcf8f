// Command plugins measures a call to a plugin in another process: the CPU time of both
// processes together, and the peak memory of each. The tag goplugin adds
// hashicorp/go-plugin over gRPC, which takes long to compile:
//
//	go run -tags goplugin ./plugins
//
//fit:scan . ./echo
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/fitscan/fit/example/benchmarks/plugins/echo"
)

// A contender is one way to run the service in another process.
type contender struct {
	name string
	// serve is the plugin's main, and start runs the executable that calls it.
	serve func()
	start func(ctx context.Context, path string) (service echo.Service, stop func(), err error)
}

var contenders = []contender{fit}

// A load makes one call, and checks its answer.
type load struct {
	name string
	make func(size int) func(context.Context, echo.Service) error
	size int
}

const hugeSize = 32 << 20

var (
	timed = []load{
		{"3 bytes of text", text("Ann"), 3},
		{"64 kB of bytes", data, 64 << 10},
		{"64 kB of bytes in a struct", file, 64 << 10},
		{"64 kB of text", text("a \"quoted\" line\n"), 64 << 10},
		{"64 kB of text beyond ASCII", text("größer als €\n"), 64 << 10},
	}
	huge = []load{{"32 MiB of bytes", data, hugeSize}, {"32 MiB of text", text("a \"quoted\" line\n"), hugeSize}}
)

func check(same bool, err error) error {
	if err == nil && !same {
		return errors.New("the answer differs from the argument")
	}
	return err
}

func text(piece string) func(int) func(context.Context, echo.Service) error {
	return func(size int) func(context.Context, echo.Service) error {
		in := strings.Repeat(piece, size/len(piece))
		return func(ctx context.Context, s echo.Service) error {
			out, err := s.Text(ctx, in)
			return check(out == in, err)
		}
	}
}

func data(size int) func(context.Context, echo.Service) error {
	in := bytes.Repeat([]byte{0, 0x7f, 0x80, 0xff}, size/4)
	return func(ctx context.Context, s echo.Service) error {
		out, err := s.Bytes(ctx, in)
		return check(bytes.Equal(out, in), err)
	}
}

func file(size int) func(context.Context, echo.Service) error {
	in := echo.File{Name: "photo.jpg", Data: bytes.Repeat([]byte{0, 0x7f, 0x80, 0xff}, size/4)}
	return func(ctx context.Context, s echo.Service) error {
		out, err := s.File(ctx, in)
		return check(out.Name == in.Name && bytes.Equal(out.Data, in.Data), err)
	}
}

// roleVariable makes this program "plugin <contender>", or "host <contender> <load> <calls>".
// Each measurement has processes of its own, so that none inherits a heap or a peak.
const roleVariable = "BENCHMARK_ROLE"

func main() {
	rounds := flag.Int("rounds", 5, "measurements to take the median of")
	calls := flag.Int("calls", 5000, "calls in one measurement of time")
	played, err := playRole()
	if flag.Parse(); !played {
		err = run(os.Stdout, max(*rounds, 1), max(*calls, 1))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// playRole reports whether the process has a role, once that has ended.
func playRole() (bool, error) {
	var role string
	var c, l, calls int
	_, _ = fmt.Sscan(os.Getenv(roleVariable), &role, &c, &l, &calls) // a plugin has only the first two
	switch role {
	case "plugin":
		contenders[c].serve()
	case "host":
		os.Setenv(roleVariable, fmt.Sprint("plugin ", c))
		return true, host(contenders[c], slices.Concat(timed, huge)[l], calls)
	}
	return role != "", nil
}

// host prints the CPU time of one call, and the peaks of itself and of the plugin.
func host(c contender, l load, calls int) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	service, stop, err := c.start(ctx, self)
	if err != nil {
		return err
	}
	defer stop()
	call := l.make(l.size)
	var ours, theirs [2]echo.Usage
	for i, n := range []int{calls / 10, calls} { // the first warms up
		for range n {
			if err := call(ctx, service); err != nil {
				return err
			}
		}
		if theirs[i], err = service.Usage(ctx); err != nil {
			return err
		}
		if ours[i], err = echo.Used(); err != nil {
			return err
		}
	}
	fmt.Println(int64(ours[1].CPU-ours[0].CPU+theirs[1].CPU-theirs[0].CPU)/int64(calls), ours[1].Peak, theirs[1].Peak)
	return nil
}

// measure returns the medians of what host prints, for each contender. They take turns.
func measure(l, rounds, calls int) ([][3]int64, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	samples := make([][3][]int64, len(contenders))
	for range rounds {
		for c := range contenders {
			cmd := exec.Command(self)
			cmd.Env, cmd.Stderr = append(os.Environ(), fmt.Sprintf("%s=host %d %d %d", roleVariable, c, l, calls)), os.Stderr
			out, err := cmd.Output()
			var figures [3]int64
			if err == nil {
				_, err = fmt.Sscan(string(out), &figures[0], &figures[1], &figures[2])
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", contenders[c].name, err)
			}
			for i, figure := range figures {
				samples[c][i] = append(samples[c][i], figure)
			}
		}
	}
	medians := make([][3]int64, len(contenders))
	for c := range samples {
		for i, figures := range samples[c] {
			slices.Sort(figures)
			medians[c][i] = figures[len(figures)/2]
		}
	}
	return medians, nil
}

func run(out io.Writer, rounds, calls int) error {
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	for _, c := range contenders {
		fmt.Fprint(table, "\t", c.name)
	}
	for i, l := range slices.Concat(timed, huge) {
		if i >= len(timed) {
			calls = 1
		}
		medians, err := measure(i, rounds, calls)
		if err != nil {
			return fmt.Errorf("%s: %w", l.name, err)
		}
		fmt.Fprint(table, "\n", l.name)
		for _, m := range medians {
			if i < len(timed) {
				fmt.Fprint(table, "\t", time.Duration(m[0]).Round(time.Microsecond))
			} else {
				fmt.Fprintf(table, "\thost %.1f×, plugin %.1f×", float64(m[1])/hugeSize, float64(m[2])/hugeSize)
			}
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}
