//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"reflect"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/shop/api"
	"github.com/fitscan/fit/example/shop/fitgen"
	"github.com/fitscan/fit/example/shop/orders"
	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/boot"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/stereotype"
)

// settings puts the number n in the settings of three components, all of which
// show it on a receipt.
func settings(n int) string {
	return fmt.Sprintf("pricing: {currency: C%d}\nsale: {percent: %[1]d}\ntax: {percent: %[1]d}\n"+
		"payment: {limit: %d}\nguard: {token: t%[1]d}\n", n, 10_000+n)
}

// badSettings fail in the parser, in binding, and in an initialize hook. If any
// part of one were applied, a receipt would show it.
var badSettings = []string{
	"pricing: {currency: BAD}\nsale: {percent: 0\n",
	"pricing: {currency: BAD}\nsale: {percent: 0}\ntax: {percent: lots}\n",
	"pricing: {currency: BAD}\nsale: {percent: 101}\ntax: {percent: 0}\n",
}

// settingsOf returns the n of the settings that priced an order, or an error if
// the order failed or shows more than one.
func settingsOf(r reply) (n int, err error) {
	var receipt orders.Receipt
	if r.status == http.StatusCreated && json.Unmarshal([]byte(r.body), &receipt) == nil && len(receipt.Lines) == 3 {
		shown := receipt.Currency + ", " + receipt.Lines[1].Text + ", " + receipt.Lines[2].Text
		if _, err := fmt.Sscanf(shown, "C%d", &n); err == nil && shown == fmt.Sprintf("C%d, sale %[1]d%%, tax %[1]d%%", n) {
			return n, nil
		}
	}
	return 0, fmt.Errorf("not a receipt of one configuration: %d %s", r.status, r.body)
}

// An instance is a component's name and, if it is a pointer, its value.
type instance struct {
	name    string
	pointer any
}

// A witness follows the container's events.
type witness struct {
	url     chan string
	reloads chan error

	mu    sync.Mutex
	made  map[string]int
	alive map[instance]int // made less destroyed
}

func (w *witness) OnEvent(_ context.Context, e lifecycle.Event) {
	switch e.Kind {
	case lifecycle.Refreshed, lifecycle.RefreshFailed:
		w.reloads <- e.Err
	case lifecycle.InstanceMade:
		w.count(e, +1)
		if server, ok := e.Instance.(*api.Server); ok {
			w.url <- server.URL()
		}
	case lifecycle.InstanceDestroyed:
		w.count(e, -1)
	}
}

func (w *witness) count(e lifecycle.Event, change int) {
	if e.Component.Stereotype == stereotype.Prototype { // never destroyed
		return
	}
	key := instance{name: e.Component.Name}
	if reflect.ValueOf(e.Instance).Kind() == reflect.Pointer {
		key.pointer = e.Instance
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.made[key.name] += max(change, 0)
	if w.alive[key] += change; w.alive[key] == 0 {
		delete(w.alive, key)
	}
}

// serve runs Main in this process, where the race detector sees it, until stop.
func serve(t *testing.T, w *witness) (shop client, stop func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		fitgen.Main(
			registry.Supply(slog.New(slog.DiscardHandler)),
			registry.Supply(new(slog.LevelVar)),
			registry.WithLogger(slog.New(slog.DiscardHandler)),
			registry.WithListener(w),
			registry.WithConfig(config.Map(map[string]int{"http.port": 0})),
			boot.Watch(time.Millisecond))
	}()
	stop = sync.OnceFunc(func() {
		http.DefaultClient.CloseIdleConnections()
		assert.NoError(t, syscall.Kill(os.Getpid(), syscall.SIGTERM))
		<-done
	})
	t.Cleanup(stop)
	return client{url: <-w.url}, stop
}

func TestReloadUnderLoad(t *testing.T) {
	const edits, customers, file = 200, 2, "application.yaml"
	t.Chdir(t.TempDir())
	save(t, file, settings(1))
	w := &witness{url: make(chan string, edits+1), reloads: make(chan error, edits), made: map[string]int{}, alive: map[instance]int{}}
	shop, stop := serve(t, w)

	ctx, cancel := context.WithCancel(t.Context())
	var load sync.WaitGroup
	var placed atomic.Int64
	defer load.Wait()
	defer cancel()
	for range customers {
		load.Go(func() {
			for ctx.Err() == nil {
				r, err := shop.call("POST /orders", oneTeapot)
				if err == nil {
					_, err = settingsOf(r)
				}
				if !assert.NoError(t, err) {
					return
				}
				placed.Add(1)
			}
		})
	}

	pricedBy := func(r reply) int {
		t.Helper()
		n, err := settingsOf(r)
		require.NoError(t, err)
		placed.Add(1)
		return n
	}
	current, good := 1, 0
	for i := range edits {
		before, finish := current, shop.beginOrder(t)
		if i%3 == 2 {
			save(t, file, badSettings[i/3%len(badSettings)])
			require.Error(t, <-w.reloads, "edit %d", i)
		} else {
			current, good = current%99+1, good+1
			save(t, file, settings(current))
			require.NoError(t, <-w.reloads, "edit %d", i)
		}
		require.Equal(t, current, pricedBy(shop.must(t, "POST /orders", oneTeapot)), "an order after edit %d", i)
		require.Equal(t, before, pricedBy(finish()), "an order that spans edit %d", i)
		admin := client{shop.url, fmt.Sprint("t", current)}
		require.Equal(t, http.StatusOK, admin.must(t, "GET /admin/sales/EUR", "").status, "the token after edit %d", i)
	}
	cancel()
	load.Wait()
	stop()

	t.Logf("%d orders over %d good and %d bad edits", placed.Load(), good, edits-good)
	assert.Empty(t, w.alive, "each instance is destroyed once")
	for _, name := range []string{"sale", "tax", "guard", "payment.OnAccount", "orders.Service", "api.Router", "api.Server"} {
		assert.Greater(t, w.made[name], good, "each good edit replaces %s", name)
	}
	for _, name := range []string{"database", "api.listProducts", "orders.Report"} {
		assert.Equal(t, 1, w.made[name], "no edit concerns %s", name)
	}
}
