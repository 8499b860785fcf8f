package wire

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

// An Address is the part of a proxy's block that leads to a server, as it was written.
type Address struct {
	URL, Token, CA, Cert, Key, Proxy, IdleTimeout string
}

// An AddressKey is a key of an [Address], and its field.
type AddressKey struct {
	Name   string
	Secret bool
	Value  *string
}

// Keys lists the keys of a.
func (a *Address) Keys() []AddressKey {
	return []AddressKey{
		{"url", false, &a.URL}, {"token", true, &a.Token}, {"ca", false, &a.CA}, {"cert", false, &a.Cert}, {"key", false, &a.Key},
		{"proxy", true, &a.Proxy}, // it may hold a password
		{"idleTimeout", false, &a.IdleTimeout},
	}
}

// Dial returns a client for a. It connects only when it is called.
func Dial(a Address) (Client, error) {
	config, err := LoadTLS(a.CA, a.Cert, a.Key)
	if err != nil {
		return Client{}, err
	}
	u, err := url.Parse(strings.TrimSuffix(a.URL, "/"))
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(a.URL, "?#"):
		return Client{}, errors.New("url must have the form https://host[:port][/path], or the same with http")
	case a.Token == "":
		return Client{}, errors.New("url needs a token; set token beside it")
	case config != nil && u.Scheme != "https":
		return Client{}, errors.New("ca, cert and key need a url that starts with https")
	}
	t := &remote{Transport: http.Transport{
		DialContext:     (&net.Dialer{Timeout: 30 * time.Second}).DialContext,
		TLSClientConfig: config, TLSHandshakeTimeout: 10 * time.Second, ForceAttemptHTTP2: true,
		MaxIdleConnsPerHost: maxIdle, IdleConnTimeout: 90 * time.Second, ExpectContinueTimeout: time.Second, DisableCompression: true,
	}}
	if a.IdleTimeout != "" {
		if t.IdleConnTimeout, err = time.ParseDuration(a.IdleTimeout); err != nil || t.IdleConnTimeout < 0 {
			return Client{}, fmt.Errorf("idleTimeout must be a duration such as 30s, or 0 to keep no connection, and is %q", a.IdleTimeout)
		}
		t.DisableKeepAlives = t.IdleConnTimeout == 0
	}
	if t.Proxy, err = proxyOf(a.Proxy); err != nil {
		return Client{}, err
	}
	return Client{peer: &peer{name: a.URL, base: *u, token: a.Token, transport: t}}, nil
}

func proxyOf(setting string) (func(*http.Request) (*url.URL, error), error) {
	switch u, err := url.Parse(setting); {
	case setting == "":
		return nil, nil
	case setting == "environment":
		return http.ProxyFromEnvironment, nil
	case err == nil && u.Host != "" && slices.Contains([]string{"http", "https", "socks5", "socks5h"}, u.Scheme):
		return http.ProxyURL(u), nil
	}
	return nil, errors.New(`proxy must have the form http://[user:password@]host:port, the same with https or socks5, or be "environment"`)
}
