package diagram

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"html"
	"strings"
)

var (
	//go:embed page/page.html
	page string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/views.js
	pageViews string
	//go:embed page/page.js
	pageScript string
)

// writeHTML fills in the page. It uses no template package, since those keep
// the linker from dropping the unused methods of the whole program.
func writeHTML(b *bytes.Buffer, g Graph) error {
	data, err := json.Marshal(g.document()) // escapes <, so no string can end the script element
	if err != nil {
		return err
	}
	_, err = strings.NewReplacer(
		"{{title}}", html.EscapeString(printable(g.Title)), "{{style}}", pageStyle,
		"{{data}}", string(data), "{{script}}", pageViews+pageScript,
	).WriteString(b, page)
	return err
}
