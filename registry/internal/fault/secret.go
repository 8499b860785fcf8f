package fault

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Secrets are configured values that must not appear in a message.
type Secrets struct {
	Values []string
	// Replacement is what a message shows in their place.
	Replacement string
}

// shortestSecret is the length below which a secret is not looked for in a
// message, where it would match ordinary words and numbers.
const shortestSecret = 4

// Mask hides the secrets in text, both as they are and as %q prints them.
func (s Secrets) Mask(text string) string {
	// The longest go first, since one secret may contain another.
	longestFirst := func(a, b string) int { return cmp.Compare(len(b), len(a)) }
	for _, secret := range slices.SortedFunc(slices.Values(s.Values), longestFirst) {
		if len(secret) >= shortestSecret {
			quoted := strconv.Quote(secret)
			text = strings.ReplaceAll(strings.ReplaceAll(text, quoted[1:len(quoted)-1], s.Replacement), secret, s.Replacement)
		}
	}
	return text
}

// Masked returns an error that wraps err and has no secret in its text. If err
// has none, it is returned unchanged.
func (s Secrets) Masked(err error) error {
	if text := fmt.Sprint(err); err == nil || s.Mask(text) == text {
		return err
	}
	return &maskedError{err, s}
}

type maskedError struct {
	cause   error
	secrets Secrets
}

func (e *maskedError) Error() string { return e.secrets.Mask(fmt.Sprint(e.cause)) }
func (e *maskedError) Unwrap() error { return e.cause }
