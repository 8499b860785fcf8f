package boot_test

import (
	"time"

	"github.com/fitscan/fit/example/hello/fitgen"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/boot"
)

func ExampleWatch() {
	fitgen.Main(boot.Watch(time.Second), registry.StopTimeout(10*time.Second))
}
