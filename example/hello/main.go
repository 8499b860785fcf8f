//go:generate go run ../../cmd/fitscan
//fit:scan
package main

import (
	"fmt"

	"github.com/fitscan/fit/example/hello/fitgen"
)

type Greeter interface{ Greet(name string) string }

//fit:component
type English struct{}

func (*English) Greet(name string) string { return "Hello, " + name + "!" }

//fit:component
type App struct {
	greeter Greeter
	name    string
}

//fit:value name "${greet.name:world}"
func NewApp(greeter Greeter, name string) *App { return &App{greeter, name} }

//fit:run
func (a *App) run() { fmt.Println(a.greeter.Greet(a.name)) }

//fit:destroy
func (a *App) stop() { fmt.Println("Goodbye.") }

func main() { fitgen.Main() }
