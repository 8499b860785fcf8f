package diagram

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
)

func writeMermaid(b *bytes.Buffer, g Graph) {
	b.WriteString("flowchart LR\n")
	groups := 0
	var write func(box, string)
	write = func(x box, indent string) {
		if x.label != "" {
			groups++
			fmt.Fprintf(b, "%ssubgraph g%d[%s]\n", indent, groups, mermaidText(x.label))
			defer b.WriteString(indent + "end\n")
			indent += "  "
		}
		for _, i := range x.nodes {
			fmt.Fprintf(b, "%sn%d[%s]\n", indent, i, mermaidText(g.Nodes[i].caption()))
		}
		for _, inner := range x.boxes {
			write(inner, indent)
		}
	}
	write(box{boxes: g.boxes()}, "  ")
	for _, a := range g.arrows() {
		line := "-->"
		if a.deferred {
			line = "-.->"
		} else if a.critical {
			line = "==>"
		}
		fmt.Fprintf(b, "  n%d %s n%d\n", a.from, line, a.to)
	}
	for i, n := range g.Nodes {
		if n.Focused {
			fmt.Fprintf(b, "  style n%d fill:%s,color:#000\n", i, focusColor)
		}
		if n.Critical {
			fmt.Fprintf(b, "  style n%d stroke:%s,stroke-width:3px\n", i, criticalColor)
		}
	}
}

// mermaidText quotes text. A label may hold HTML, Markdown, formulas and icons,
// so only what is known to be harmless is left as it is.
func mermaidText(text string) string {
	var b strings.Builder
	for _, r := range printable(text) {
		switch {
		case r == '\n':
			b.WriteString("<br>")
		case unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" .,/+-=()", r):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	if strings.TrimSpace(b.String()) == "" {
		return `"#32;"`
	}
	return `"` + mermaidTraps.Replace(b.String()) + `"`
}

// Mermaid takes "direction LR" for a statement even between quotes. It takes $$
// for a formula and fa:fa-x for an icon even as entities, unless an invisible
// word joiner parts them.
var mermaidTraps = strings.NewReplacer("direction ", "direction#32;", "#36;#36;", "#36;#8288;#36;#8288;", "#58;fa-", "#58;#8288;fa-")
