package diagram

import (
	"bytes"
	"fmt"
	"strings"
)

const criticalColor, focusColor = "#c2410c", "#fde68a"

func writeDOT(b *bytes.Buffer, g Graph) {
	fmt.Fprintf(b, "digraph fit {\n\tlabel=%s\n", dotText(g.Title))
	b.WriteString("\tgraph [rankdir=LR, labelloc=t, fontname=Helvetica]\n")
	b.WriteString("\tnode [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=Helvetica]\n")
	clusters := 0
	var write func(box, string)
	write = func(x box, indent string) {
		if x.label != "" {
			style := "color=gray70, style=rounded"
			if x.container {
				style = "color=black, style=bold"
			}
			clusters++
			fmt.Fprintf(b, "%[1]ssubgraph cluster_%[2]d {\n%[1]s\tgraph [label=%[3]s, %[4]s]\n", indent, clusters, dotText(x.label), style)
			defer b.WriteString(indent + "}\n")
			indent += "\t"
		}
		for _, i := range x.nodes {
			fmt.Fprintf(b, "%sn%d [label=%s", indent, i, dotText(g.Nodes[i].caption()))
			if g.Nodes[i].Focused {
				fmt.Fprintf(b, ", fillcolor=%q", focusColor)
			}
			if g.Nodes[i].Critical {
				fmt.Fprintf(b, ", color=%q, penwidth=2", criticalColor)
			}
			b.WriteString("]\n")
		}
		for _, inner := range x.boxes {
			write(inner, indent)
		}
	}
	write(box{boxes: g.boxes()}, "\t")
	for _, a := range g.arrows() {
		fmt.Fprintf(b, "\tn%d -> n%d", a.from, a.to)
		if a.deferred {
			b.WriteString(" [style=dashed]")
		} else if a.critical {
			fmt.Fprintf(b, " [color=%q, penwidth=2]", criticalColor)
		}
		b.WriteByte('\n')
	}
	b.WriteString("}\n")
}

// Graphviz expands backslash escapes and HTML entities in a label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")

func dotText(text string) string { return `"` + dotEscaper.Replace(printable(text)) + `"` }
