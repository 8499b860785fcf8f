package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"

	"github.com/fitscan/fit/example/shop/catalog"
	"github.com/fitscan/fit/example/shop/orders"
	"github.com/fitscan/fit/example/shop/table"
	"github.com/fitscan/fit/registry"
)

const maxPrice = 100_000_000 // cents

//fit:component
func listProducts(products table.Table[catalog.Product]) Route {
	return Route{"GET /products", http.StatusOK, func(r *http.Request) (any, error) {
		return products.All(r.Context())
	}}
}

//fit:component
func showProduct(products table.Table[catalog.Product]) Route {
	return Route{"GET /products/{id}", http.StatusOK, func(r *http.Request) (any, error) {
		id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%w: the ID must be a number", errBadRequest)
		}
		return products.Get(r.Context(), id)
	}}
}

//fit:component
func placeOrder(desk orders.Desk) Route {
	return Route{"POST /orders", http.StatusCreated, func(r *http.Request) (any, error) {
		req, err := decode[orders.Request](r)
		if err != nil {
			return nil, err
		}
		return desk.Place(r.Context(), req)
	}}
}

//fit:component
//fit:tag Admin
func addProduct(products table.Table[catalog.Product]) Route {
	return Route{"POST /admin/products", http.StatusCreated, func(r *http.Request) (any, error) {
		product, err := decode[catalog.Product](r)
		if err != nil {
			return nil, err
		}
		if product.Name == "" || product.Cents < 1 || product.Cents > maxPrice {
			return nil, fmt.Errorf("%w: a product needs a name, and cents from 1 to %d", errBadRequest, maxPrice)
		}
		err = products.Insert(r.Context(), &product)
		return product, err
	}}
}

// showSales takes a Provider, so the lazy report is built by the first request.
//
//fit:component
//fit:tag Admin
func showSales(reports registry.Provider[*orders.Report]) Route {
	return Route{"GET /admin/sales/{currency}", http.StatusOK, func(r *http.Request) (any, error) {
		report, err := reports.Get(r.Context())
		if err != nil {
			return nil, err
		}
		return report.Sales(r.Context(), r.PathValue("currency"))
	}}
}

func decode[T any](r *http.Request) (v T, err error) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&v); err != nil {
		return v, fmt.Errorf("%w: %w", errBadRequest, err)
	}
	return v, nil
}
