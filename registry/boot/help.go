package boot

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// A commandLine is the arguments of Main, sorted by whom they are for.
type commandLine struct {
	settings []conf.Flag
	// help holds the flags that ask for help, unless the program has such keys.
	help  []conf.Flag
	check bool
}

func parseCommandLine(args []string) commandLine {
	var line commandLine
	for _, f := range conf.ParseFlags(args) {
		switch f.Declared = flag.Lookup(f.Key) != nil; {
		case f.Dashes == "-" && f.Declared: // the program parses it itself
		case f.Key == "check-config":
			line.check = f.Form != 0 || f.Value != "false"
		case f.Key == "help" || f.Key == "h":
			line.help = append(line.help, f)
			fallthrough
		default:
			line.settings = append(line.settings, f)
		}
	}
	return line
}

func (line commandLine) wantsHelp(keys []Key) bool {
	return slices.ContainsFunc(line.help, func(f conf.Flag) bool {
		return !slices.ContainsFunc(keys, func(k Key) bool { return setting.Fold(k.Name) == f.Key })
	})
}

const usage = `Usage: %s [flags]

  --KEY value      set one of the keys below; also --KEY=value, and --KEY alone for a bool
  --profile name   also read application-name.*; several are written a,b
  --config path    also read this file
  --check-config   check the configuration and the graph, print the values, and exit
  -h, --help       print this text

A flag beats a variable, and a variable beats application.* in the working folder.
A key that is not set keeps its default, or what its constructor gives it.
`

func printHelp(w io.Writer, name string, keys []Key) {
	fmt.Fprintf(w, usage, name)
	var rows [][]string
	for _, k := range keys {
		value := cell(k.Default)
		switch {
		case k.Secret && k.Required:
			value = "(required, secret)"
		case k.Secret:
			value = "(secret)"
		case k.Required:
			value = "(required)"
		}
		rows = append(rows, []string{k.Name, k.Type, value, k.Variable, strings.Join(strings.Fields(k.Description), " ")})
	}
	if len(rows) > 0 {
		fmt.Fprintln(w)
		printTable(w, []string{"KEY", "TYPE", "DEFAULT", "VARIABLE", "DESCRIPTION"}, rows)
	}
}

// check prints the warnings and the effective values of a container that has not
// started, and returns the mistakes that would keep it from starting.
func (p program) check(c *registry.Container) error {
	resolved, err := planOf(c)
	if err != nil {
		return err
	}
	for _, warning := range resolved.Warnings {
		fmt.Fprintln(p.stderr, "warning:", warning)
	}
	var rows [][]string
	set := map[string]bool{}
	for _, n := range resolved.Graph.Nodes {
		for _, bound := range n.Data.Settings {
			for _, e := range bound.Entries() {
				rows, set[e.Key] = append(rows, []string{e.Key, cmp.Or(cell(e.Value), `""`), e.Origin}), true
			}
		}
	}
	if profiles := resolved.Views[0].Config.Profiles(); len(profiles) > 0 && !set["profile"] {
		rows = append(rows, []string{"profile", cell(strings.Join(profiles, ",")), resolved.Views[0].Config.ProfileOrigin()})
	}
	slices.SortFunc(rows, slices.Compare)
	printTable(p.stdout, []string{"KEY", "VALUE", "ORIGIN"}, slices.CompactFunc(rows, slices.Equal))
	err = resolved.Check()
	if err != nil && !resolved.Hopeless() && len(resolved.With(plan.ObservesInitialized|plan.FillsChild)) > 0 {
		fmt.Fprintf(p.stderr, "warning: the start fails unless components are registered for these:\n%v\n", err)
		return nil
	}
	return err
}

// cell quotes a text that would not keep to its place in a table.
func cell(text string) string {
	if text != strings.TrimSpace(text) || strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

func printTable(w io.Writer, header []string, rows [][]string) {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range slices.Insert(rows, 0, header) {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	table.Flush()
	for line := range strings.Lines(text.String()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
}
