package conf

import "strings"

// A Flag is a key and its value on a command line.
type Flag struct {
	Dashes, Key, Value string
	Form               FlagForm // 0 for --key=value
}

// A FlagForm says how a flag without = was written.
type FlagForm uint8

const (
	// Bare is a flag that has no word after it. Its value is "true".
	Bare FlagForm = iota + 1
	// Spaced is a flag whose value is the next argument. That may be no concern of a
	// boolean, as in --verbose file.txt.
	Spaced
)

// ParseFlags lists the flags among args, up to --.
func ParseFlags(args []string) []Flag {
	var flags []Flag
	for i, arg := range args {
		if arg == "--" {
			break
		}
		if !isFlag(arg) {
			continue
		}
		rest := strings.TrimPrefix(arg[1:], "-")
		key, value, hasValue := strings.Cut(rest, "=")
		f := Flag{Dashes: arg[:len(arg)-len(rest)], Key: key, Value: value}
		switch {
		case hasValue:
		case i+1 < len(args) && !isFlag(args[i+1]):
			f.Value, f.Form = args[i+1], Spaced
		default:
			f.Value, f.Form = "true", Bare
		}
		flags = append(flags, f)
	}
	return flags
}

// isFlag reports whether arg starts with a dash, and is neither a negative number
// nor the - that stands for standard input.
func isFlag(arg string) bool {
	return len(arg) > 1 && arg[0] == '-' && !strings.ContainsAny(arg[1:2], "0123456789.")
}

// A MainSource is the standard source, as far as Main has more to say about it
// than its public arguments can.
type MainSource interface {
	// ForMain returns a source that reads the flags, and only the variables that
	// have the prefix, which may be empty.
	ForMain(flags []Flag, envPrefix string) Source
}
