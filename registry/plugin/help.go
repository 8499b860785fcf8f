package plugin

import (
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/boot"
	"github.com/fitscan/fit/registry/internal/conf"
)

const usage = `This is the plugin %s. Load it with Host.Exec, or set these keys as flags,
as variables or in application.* to have it serve alone.

`

// serverKeys describes the fields of an endpoint.
var serverKeys = []boot.Key{
	{Name: "listen", Type: "string", Description: "The address, as host:port. It is required."},
	{Name: "token", Type: "string", Description: "What callers must send. It is required, and best given as SERVE_TOKEN."},
	{Name: "cert", Type: "string", Description: "A PEM file with the certificate, which turns TLS on."},
	{Name: "key", Type: "string", Description: "A PEM file with the key of cert."},
	{Name: "ca", Type: "string", Description: "A PEM file of the authorities whose certificates callers must show."},
	{Name: "maxBody", Type: "int64", Description: "The size of the largest request in bytes."},
	{Name: "idleTimeout", Type: "time.Duration", Description: "How long an unused connection is kept."},
	{Name: "stallTimeout", Type: "time.Duration", Description: "How long a caller may pause in mid-message."},
}

// hasFlag reports whether one of the flags is on, and is not for package flag to parse.
func hasFlag(names ...string) bool {
	return slices.ContainsFunc(conf.ParseFlags(os.Args[1:]), func(f conf.Flag) bool {
		return slices.Contains(names, f.Key) && f.Form == conf.Bare && flag.Lookup(f.Key) == nil
	})
}

// printHelp lists the keys that p reads when it runs alone.
func printHelp(w io.Writer, p Plugin) error {
	own, err := boot.Keys(p.Module, registry.Supply(p))
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, usage, p.Name)
	list := func(block string, keys []boot.Key) {
		for _, k := range keys {
			fmt.Fprintf(table, "  --%s.%s\t%s\t%s\n", block, k.Name, k.Type, strings.Join(strings.Fields(k.Description), " "))
		}
	}
	list("serve", serverKeys)
	list(p.Name, own)
	return table.Flush()
}
