package registry

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
)

// shortestSecret is the length below which a secret is not looked for in a
// message, where it would match ordinary words and numbers.
const shortestSecret = 4

// A maskedError is a component's own error, whose text may quote a secret.
type maskedError struct {
	cause error
	plan  *plan
}

func (e maskedError) Error() string { return e.plan.mask(fmt.Sprint(e.cause)) }
func (e maskedError) Unwrap() error { return e.cause }

// masked hides the secrets of p and its ancestors in the text of err.
func (p *plan) masked(err error) error {
	if text := fmt.Sprint(err); err == nil || p.mask(text) == text {
		return err
	}
	return maskedError{err, p}
}

// mask hides the secrets of p and its ancestors, as they are and as %q has them.
func (p *plan) mask(text string) string {
	var secrets []string
	for ; p != nil; p = p.parent {
		secrets = append(secrets, p.secrets...)
	}
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) }) // one may hold another
	for _, secret := range secrets {
		if len(secret) >= shortestSecret {
			quoted := strconv.Quote(secret)
			text = strings.ReplaceAll(strings.ReplaceAll(text, quoted[1:len(quoted)-1], conf.Mask), secret, conf.Mask)
		}
	}
	return text
}
