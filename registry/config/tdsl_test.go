package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry/config"
)

type m = map[string]any

func TestTDSLValues(t *testing.T) {
	t.Setenv("TDSL_N", "20")
	t.Setenv("TDSL_RAW", "${x}")
	for text, want := range map[string]any{
		`'a\n#'`:                         `a\n#`,
		`"it's" # comment`:               "it's",
		`-12L`:                           -12,
		`1.5f`:                           1.5,
		`2d`:                             2.0,
		`TRUE`:                           true,
		`null`:                           nil,
		`30s`:                            "30s",
		`eu-west`:                        "eu-west",
		`1 + 2 * 3 - 8 / 2 / 2`:          5,
		`(1+2)*-3`:                       -9,
		`5-3`:                            2,
		`7 / 2`:                          3,
		`7 / 2.0`:                        3.5,
		"1 + 2 + 'a' +\n 1.10 + 'b'":     "3a1.10b",
		`env('TDSL_N')`:                  "20",
		`env('TDSL_N') * 2`:              40,
		`env('TDSL_N', 1) + 2`:           22,
		`env('TDSL_RAW')`:                "${x}",
		`env('TDSL_NO')`:                 nil,
		`env('TDSL_NO', prop('p', 'd'))`: "arg",
		`prop('q', 'd') + '!'`:           "d!",
		"[1, 'a'\n [], {b: 2},\n]":       []any{1, "a", []any{}, m{"b": 2}},
		`{ a = 1, 'b.c': 2 }`:            m{"a": 1, "b.c": 2},
	} {
		got := values(t, file("a.tdsl", "v = "+text), config.Args([]string{"--p=arg"}))
		assert.Equal(t, want, got["v"], text)
	}
}

func TestTDSLBlocks(t *testing.T) {
	assert.Equal(t, m{
		"plain":       m{"5222": m{"x": 1}, "y": 2},
		"on":          m{"active": true},
		"off":         m{"active": false},
		"store.Store": m{"class": "example.com/shop/store.Memory", "active": false, "exportable": true, "size": 3},
		"web":         m{"class": "web.Server", "active": true},
	}, values(t, file("a.tdsl", `
plain { 5222 { x = 1 } }
on () {}, off () { active = false }
store.Store (class: example.com/shop/store.Memory,
             active: false, exportable: true)
{
    size = 3
}
'web' (class: prop('web', 'web.Server'))
plain { y = 2 }
`)))
}
