package diagram

import (
	"bytes"
	"embed"
	"encoding/json"
	"html"
	"strings"
)

var (
	//go:embed page/page.html
	page string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/*.js
	scripts embed.FS
)

// pageScript joins the scripts, each after those that it needs when it loads.
func pageScript() string {
	script := "\"use strict\";\n"
	for _, name := range []string{"layout", "groups", "data", "camera", "drawing", "lists", "details", "page"} {
		text, _ := scripts.ReadFile("page/" + name + ".js") // it is embedded
		script += string(text)
	}
	return script
}

// writeHTML fills in the page. It uses no template package, since those keep
// the linker from dropping the unused methods of the whole program.
func writeHTML(b *bytes.Buffer, g Graph) error {
	data, err := json.Marshal(g.document()) // escapes <, so no string can end the script element
	if err != nil {
		return err
	}
	_, err = strings.NewReplacer(
		"{{title}}", html.EscapeString(printable(g.Title)), "{{style}}", pageStyle,
		"{{data}}", string(data), "{{script}}", pageScript(),
	).WriteString(b, page)
	return err
}
