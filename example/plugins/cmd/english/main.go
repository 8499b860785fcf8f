// English is the plugin of that name as an executable.
package main

import (
	"github.com/fitscan/fit/example/plugins/english"
	"github.com/fitscan/fit/registry/plugin"
)

func main() { plugin.Serve(english.Plugin) }
