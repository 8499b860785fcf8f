// Command plain greets through a plain injector, and links nothing of fit.
//
//fit:scan . plain
package main

import "fmt"

type Name string

type Greeter interface{ Greet(name Name) string }

//fit:component
type English struct{}

func (*English) Greet(name Name) string { return "Hello, " + string(name) + "!" }

//fit:component fields
type App struct {
	greeter Greeter
	name    Name
}

func (a *App) run() { fmt.Println(a.greeter.Greet(a.name)) }

//fit:injector build
var _ func(Name) *App

func main() { build("world").run() }
