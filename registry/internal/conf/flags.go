package conf

import (
	"fmt"
	"strings"
)

// A Flag is a key and its value on a command line.
type Flag struct {
	Dashes, Key, Value string
	Form               FlagForm // 0 for --key=value
	// Declared says that the program parses the flag too, so it need not be a key.
	Declared bool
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
		arg = withPlainDashes(arg)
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
	arg = withPlainDashes(arg)
	return len(arg) > 1 && arg[0] == '-' && !strings.ContainsAny(arg[1:2], "0123456789.")
}

// withPlainDashes undoes what word processors do to --key, which is to put a long
// dash before the key.
func withPlainDashes(arg string) string {
	if key := strings.TrimLeft(arg, "–—"); key != arg && key != "" && 'a' <= key[0] && key[0] <= 'z' {
		return "--" + key
	}
	return arg
}

// warnOfBare warns if n is a flag without a value, for a reader that needs one.
func (b *binder) warnOfBare(n *Node, p place) {
	if n.Flag != Bare {
		return
	}
	b.warnings = append(b.warnings, Warning{Origin: n.Origin, Text: fmt.Sprintf(`no value follows, so it is "true"; write --%s=value`, p.key)})
	if p.secret && n.Next != nil { // it may be the secret, which no warning may quote
		b.note(n.Next)
	}
}

// repetition gives the warning, if any, for a flag that is read as several values.
func (n *Node) repetition() []Warning {
	if !n.Repeated {
		return nil
	}
	return []Warning{{Origin: n.Origin, Text: "it is given more than once, and only the last counts; give all the values in one, apart by commas"}}
}

// A MainSource is the standard source, as far as Main has more to say about it
// than its public arguments can.
type MainSource interface {
	// ForMain returns a source that reads the flags, and only the variables that
	// have the prefix, which may be empty.
	ForMain(flags []Flag, envPrefix string) Source
}
