//go:build peers

package main

// Only the synthesised programs use these, which keeps them in go.mod.
import (
	_ "github.com/google/wire"
	_ "github.com/samber/do/v2"
	_ "go.uber.org/dig"
	_ "go.uber.org/fx"
)
