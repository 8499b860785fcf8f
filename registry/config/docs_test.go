package config_test

import (
	"os"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/config"
)

func TestTheManualsSnippets(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration-files.md")
	require.NoError(t, err)
	snippets := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	require.Len(t, snippets, 9)

	t.Setenv("SHOP_DB_PORT", "6432")
	var opening struct {
		DB struct {
			Host string
			Port int
		}
	}
	bindAll(t, &opening, file("a.yaml", snippets[0][2]), config.Env("SHOP"), config.Args([]string{"--profile", "prod"}))
	assert.Equal(t, "db.example.com", opening.DB.Host)
	assert.Equal(t, 6432, opening.DB.Port)
	snippets = snippets[1:]

	for profile, host := range map[string]string{"prod": "db.example.com", "prod,eu": "localhost"} {
		assert.Equal(t, m{"host": host}, values(t, file("a.yaml", snippets[0][2]), config.Map(m{"profile": profile}))["db"])
	}

	type http struct {
		ReadTimeout time.Duration
		Hosts       []string
	}
	for _, s := range snippets[1:7] {
		var got struct{ HTTP http }
		bindAll(t, &got, file("a."+s[1], s[2]))
		assert.Equal(t, http{5 * time.Second, []string{"a", "b"}}, got.HTTP, s[1])
	}

	t.Setenv("CACHE_HOME", "/c")
	assert.Equal(t, m{
		"pool":  m{"size": 9, "ratio": 0.5, "example.com": []any{1, 2}},
		"cache": m{"class": "store.Memory", "exportable": true, "active": true, "dir": "/c/eu"},
		"audit": m{"active": false},
	}, values(t, file("a.tdsl", snippets[7][2])))
}
