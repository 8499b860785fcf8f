package fitfx_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"go.uber.org/fx"

	"github.com/fitscan/fit/registry/fitfx"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/legacy"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/orders/fitgen"
)

func ExampleJoin() {
	journal := &legacy.Journal{}
	others := fx.Options(legacy.Module, fx.Supply(journal), fx.NopLogger)

	c, err := fitgen.New()
	if err != nil {
		log.Fatal(err)
	}
	app := fx.New(fitfx.Join(c, others, fitfx.Provide[legacy.Orders]()))

	if err := app.Start(context.Background()); err != nil {
		log.Fatal(err)
	}
	if err := app.Stop(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Join(journal.Steps(), "\n"))
	// Output:
	// make orders
	// invoke in fx
	// invoke in fit
	// start db
	// start orders
	// start server
	// start monitor
	// stop monitor
	// stop server
	// stop orders
	// stop db
}
