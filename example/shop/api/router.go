package api

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"

	"github.com/fitscan/fit/example/shop/orders"
	"github.com/fitscan/fit/example/shop/payment"
	"github.com/fitscan/fit/example/shop/table"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fithttp"
)

var errBadRequest = errors.New("bad request")

// A Route is an endpoint. The Router serves each component of this type.
type Route struct {
	Pattern string
	// Status is that of a success.
	Status int
	// Answer returns what to send as JSON.
	Answer func(*http.Request) (any, error)
}

// Router serves the routes, an index of them, and a health probe.
//
//fit:component
type Router struct {
	*http.ServeMux
	visits registry.Provider[*Visit]
	log    *slog.Logger
}

// NewRouter takes all routes, tagged or not.
//
//fit:inject routes tag=*
func NewRouter(c *registry.Container, routes []Route, visits registry.Provider[*Visit], log *slog.Logger) *Router {
	router := &Router{http.NewServeMux(), visits, log}
	router.Handle("GET /healthz", fithttp.Health(c))
	index := []string{"GET /healthz"}
	for _, route := range routes {
		router.add(route)
		index = append(index, route.Pattern)
	}
	router.add(Route{"GET /{$}", http.StatusOK, func(*http.Request) (any, error) { return index, nil }})
	return router
}

func (router *Router) add(route Route) {
	router.HandleFunc(route.Pattern, func(w http.ResponseWriter, r *http.Request) {
		visit, err := router.visits.Get(r.Context())
		if err != nil {
			fail(w, router.log, err)
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, 64<<10)
		answer, err := route.Answer(r)
		if err != nil {
			fail(w, visit.Log, err)
			return
		}
		send(w, route.Status, answer)
	})
}

func send(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	json.NewEncoder(w).Encode(body) // it fails only if the client has gone
}

// fail tells the client of its own mistakes, and the log of all others.
func fail(w http.ResponseWriter, log *slog.Logger, err error) {
	status, text := http.StatusInternalServerError, err.Error()
	switch {
	case errors.Is(err, errBadRequest), errors.Is(err, orders.ErrInvalid):
		status = http.StatusBadRequest
	case errors.Is(err, payment.ErrDeclined):
		status = http.StatusPaymentRequired
	case errors.Is(err, errForbidden):
		status = http.StatusForbidden
	case errors.Is(err, table.ErrNotFound):
		status = http.StatusNotFound
	default:
		log.Error("request failed", "error", err)
		text = "internal error"
	}
	send(w, status, map[string]string{"error": text})
}
