//go:build race

package example

func init() { race = true }
