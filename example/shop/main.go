// Shop is a small JSON service over SQLite, wired by fit. GET / lists its
// routes, and application.yaml its settings.
//
//go:generate go tool fitscan
//fit:scan ./...
package main

import (
	"log/slog"
	"os"
	"time"

	"github.com/fitscan/fit/example/shop/fitgen"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/boot"
)

func main() {
	// The logger is made here so that the container can write to it too.
	level := new(slog.LevelVar)
	log := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level}))
	fitgen.Main(
		registry.Supply(log),
		registry.Supply(level),
		registry.WithLogger(log),
		boot.Watch(250*time.Millisecond),
	)
}
