// Stamp is the plugin of that name as an executable.
package main

import (
	"github.com/fitscan/fit/example/jobs/stamp"
	"github.com/fitscan/fit/registry/plugin"
)

func main() { plugin.Serve(stamp.Plugin) }
