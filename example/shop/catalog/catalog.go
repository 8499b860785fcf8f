// Package catalog holds what the shop sells.
package catalog

import "github.com/fitscan/fit/example/shop/database"

// A Product is a row of a table.Table.
type Product struct {
	ID    int64  `json:"id"`
	Name  string `json:"name"`
	Cents int64  `json:"cents"`
}

//fit:component
//fit:order 1
var schema = database.Migration{
	Name: "products",
	SQL:  `CREATE TABLE products (id INTEGER PRIMARY KEY, name TEXT NOT NULL, cents INTEGER NOT NULL)`,
}

//fit:component
//fit:order 100
//fit:when !profile=prod
var samples = database.Migration{
	Name: "sample products",
	SQL:  `INSERT INTO products (name, cents) VALUES ('Teapot', 2500), ('Cup', 600), ('Green tea', 450)`,
}
