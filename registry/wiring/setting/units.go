package setting

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"time"
)

// parseDuration is [time.ParseDuration] with leading days of 24 hours: 7d, 1d12h.
func parseDuration(text string) (time.Duration, error) {
	invalid := errors.New("not a duration; write a number and a unit, such as 250ms, 30s or 1h30m")
	count, rest, hasDays := strings.Cut(text, "d")
	if !hasDays {
		d, err := time.ParseDuration(text)
		if err != nil {
			return 0, invalid
		}
		return d, nil
	}
	days, err := time.ParseDuration(count + "h")
	if err != nil || strings.Trim(count, "+-.0123456789") != "" || strings.ContainsAny(count, "hms") || strings.ContainsAny(rest, "+-") {
		return 0, invalid
	}
	var more time.Duration
	if rest != "" {
		if more, err = time.ParseDuration(rest); err != nil {
			return 0, invalid
		}
	}
	if days.Abs() > (math.MaxInt64-more)/24 {
		return 0, errors.New("out of range: a duration is at most 292 years")
	}
	if count[0] == '-' {
		more = -more
	}
	return days*24 + more, nil
}

// usualModes are the permissions that are recognized in decimal, which is how
// JSON and Kubernetes write them. None of those numerals is a likely octal mode.
var usualModes = []uint64{
	0o400, 0o440, 0o444, 0o500, 0o550, 0o555, 0o600, 0o640, 0o644, 0o660, 0o664, 0o666, 0o700, 0o750, 0o755, 0o770, 0o775, 0o777,
}

// parseFileMode reads 644, 0644 and 0o644 as chmod does, and 420 as the same mode.
func parseFileMode(text string) (uint64, error) {
	mode, err := strconv.ParseUint(text, 0, 32)
	if err == nil && (text[0] == '0' || len(text) > 4 || slices.Contains(usualModes, mode)) {
		return mode, nil
	}
	if octal, err := strconv.ParseUint(text, 8, 32); err == nil {
		return octal, nil
	}
	if err == nil && mode <= 0o777 { // it has an 8 or a 9, so it can only be decimal
		return mode, nil
	}
	return 0, errors.New("not a file mode; write it in octal, such as 0644")
}

// parseSize reads a number of bytes: 512, 10MB, 1.5GiB, or 10Mi as in Kubernetes.
func parseSize(text string) (int64, error) {
	invalid := errors.New("not a size; write a number of bytes, such as 512, 10MB or 10MiB")
	number := strings.TrimRight(strings.ToLower(text), "kmgtpib")
	unit := strings.ToLower(text)[len(number):]
	factor := uint64(1)
	if unit != "" && unit != "b" {
		base, known := map[string]uint64{"b": 1000, "i": 1024, "ib": 1024}[unit[1:]]
		power := strings.IndexByte("kmgtp", unit[0]) + 1
		switch {
		case power > 0 && len(unit) == 1:
			return 0, errors.New("a size whose unit could be decimal or binary; write MB for 1000×1000 bytes or MiB for 1024×1024, and so on")
		case power == 0 || !known:
			return 0, invalid
		}
		for range power {
			factor *= base
		}
	}
	whole, fraction, _ := strings.Cut(decimal(strings.TrimSpace(number)), ".")
	n, err := strconv.ParseUint(decimal(whole+fraction), 0, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || len(fraction) > 18 || fraction != "" && factor == 1 {
		return 0, invalid
	}
	scale := uint64(math.Pow10(len(fraction)))
	if high, low := bits.Mul64(n, factor); err == nil && high < scale {
		if size, _ := bits.Div64(high, low, scale); size <= math.MaxInt64 {
			return int64(size), nil
		}
	}
	return 0, errors.New("out of range: it overflows a size")
}

// withoutExponent writes out 1e6 or 2.5e3 if that is a whole number, and returns
// any other text as it is. It moves digits, since a float64 would round them.
func withoutExponent(text string) string {
	mantissa, exponent, ok := strings.Cut(strings.ToLower(text), "e")
	if !ok {
		return text
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	fraction = strings.TrimRight(fraction, "0")
	digits := strings.TrimLeft(whole, "+-") + fraction
	zeros, err := strconv.ParseInt(exponent, 10, 16)
	if err != nil || int(zeros) < len(fraction) || digits == "" || strings.Trim(digits, "0123456789") != "" {
		return text
	}
	return whole + fraction + strings.Repeat("0", int(zeros)-len(fraction))
}

// FormatSize writes a number of bytes in the largest unit that divides it.
func FormatSize(size int64) string {
	count, unit := size, ""
	for base, suffix := range map[int64]string{1000: "B", 1024: "iB"} {
		for n, power := size, 0; n != 0 && n%base == 0 && power < len("KMGTP"); power++ {
			if n /= base; n < count {
				count, unit = n, "KMGTP"[power:power+1]+suffix
			}
		}
	}
	return strconv.FormatInt(count, 10) + unit
}
