package annotations

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// checkArgs compares the arguments of d with what s allows.
func (s Spec) checkArgs(d *Directive, comment string) *Error {
	usage := "usage: " + s.Usage()
	refuse := func(a Arg, word, message string, known []string) *Error {
		err := &Error{Offset: a.Offset, Message: message, Hint: usage}
		if near := nearest(word, known); near != "" && near != word && strings.HasPrefix(comment[a.Offset:], word) {
			err.Hint = fmt.Sprintf("did you mean %s?", near)
			err.Fixed = comment[:a.Offset] + near + comment[a.Offset+len(word):]
		}
		return err
	}
	words := 0
	for i, a := range d.Args {
		switch {
		case a.Flag, a.Key != "" && s.Verb == "when":
		case a.Key == "":
			if words++; words > s.max || s.Verb == "value" && misspellsFlag(d.Args[:i], a, s.flags) {
				err := refuse(a, a.Value, fmt.Sprintf("unexpected argument %q of %s%s", a.Value, Prefix, s.Verb), s.flags)
				if err.Fixed == "" && len(d.Args) == 1 && slices.Contains(s.keys, "name") {
					err.Hint = "to name it, write name=" + strings.TrimSpace(d.Text[len(d.Verb):])
				}
				return err
			}
		case slices.Contains(s.flags, a.Key):
			return &Error{Offset: a.Offset, Message: a.Key + " takes no value", Hint: "write " + a.Key + " alone, or leave it out"}
		case !slices.Contains(s.keys, a.Key) && !slices.Contains(s.keys, "*"):
			return refuse(a, a.Key, fmt.Sprintf("unknown key %q of %s%s", a.Key, Prefix, s.Verb), s.keys)
		case a.Value == "" && a.Key != "desc":
			return &Error{Offset: a.Offset, Message: a.Key + "= has no value", Hint: usage}
		case a.Key != "exclude" && slices.ContainsFunc(d.Args[:i], func(b Arg) bool { return b.Key == a.Key }):
			return &Error{Offset: a.Offset, Message: a.Key + "= is given twice", Hint: "keep one"}
		}
	}
	if words < s.min || len(d.Args) == 0 && (s.Verb == "when" || s.Verb == "defaults" || s.Verb == "label" || s.Verb == "use") || s.Verb == "set" && len(d.Args) < 2 {
		return &Error{Message: Prefix + s.Verb + " needs an argument", Hint: usage}
	}
	if s.Verb == "allow" {
		return checkCodes(d, comment)
	}
	return nil
}

// misspellsFlag reports whether a, which follows the arguments before in a value
// directive, is meant as a flag: it is near one, and the text has been given.
func misspellsFlag(before []Arg, a Arg, flags []string) bool {
	return nearest(a.Value, flags) != "" && slices.ContainsFunc(before, func(b Arg) bool { return strings.Contains(b.Value, "${") })
}

// Check reports whether d may stand at place, below the directives before.
func (d Directive) Check(place Place, before []Directive) *Error {
	spec, _ := Lookup(d.Verb)
	if spec.Places&place == 0 {
		return &Error{Message: fmt.Sprintf("%s%s cannot stand on %s", Prefix, d.Verb, place), Hint: cmp.Or(spec.advice, "it belongs on "+spec.Places.String())}
	}
	for _, b := range before {
		other, _ := Lookup(b.Verb)
		switch {
		case b.Verb == d.Verb && !spec.repeats:
			return &Error{Message: Prefix + d.Verb + " is given twice", Hint: "keep one"}
		case b.Verb != d.Verb && spec.group != "" && spec.group == other.group:
			return &Error{Message: fmt.Sprintf("%s%s contradicts %s%s", Prefix, d.Verb, Prefix, b.Verb), Hint: "keep one"}
		}
	}
	return nil
}

// synonyms maps the words of other containers to the verbs that mean the same.
var synonyms = map[string]string{
	"bean": "component", "provide": "component", "provider": "component", "factory": "component",
	"autowired": "inject", "primary": "preferred", "qualifier": "tag", "transient": "prototype",
	"init": "initialize", "postconstruct": "initialize",
	"stop": "destroy", "close": "destroy", "predestroy": "destroy",
	"decorator": "decorate", "wrap": "decorate", "aspect": "around",
}

func unknownVerb(verb, rest string) *Error {
	err := &Error{Message: fmt.Sprintf("unknown directive %s%s", Prefix, verb), Hint: "fitscan directives lists them all"}
	verbs := make([]string, len(table))
	for i, s := range table {
		verbs[i] = s.Verb
	}
	near := synonyms[strings.ToLower(verb)]
	if near == "" {
		near = nearest(verb, verbs)
	}
	if near != "" {
		err.Hint, err.Fixed = "did you mean "+Prefix+near+"?", Prefix+near+rest
	}
	if strings.EqualFold(verb, "start") { // which other containers use for both
		err.Hint, err.Fixed = "did you mean "+Prefix+"initialize, which must return, or "+Prefix+"run, which lasts as long as the program?", ""
	}
	return err
}

// nearMiss returns the directive that comment would be but for its spacing,
// case or kind of comment. It returns "" for a directive and for prose.
func nearMiss(comment string) string {
	if len(comment) < len(Prefix) {
		return ""
	}
	text := comment[2:]
	if strings.HasPrefix(comment, "/*") {
		text = strings.TrimSpace(strings.TrimSuffix(text, "*/"))
	}
	text = strings.TrimLeft(text, " \t/@+")
	if len(text) < 3 || !strings.EqualFold(text[:3], "fit") || strings.Contains(comment[2:strings.Index(comment, text)], "//") {
		return "" // a directive that is quoted or commented out is prose
	}
	text, ok := strings.CutPrefix(strings.TrimLeft(text[3:], " "), ":")
	if !ok || strings.Contains(text, "\n") {
		return ""
	}
	text = strings.TrimLeft(text, " \t")
	end := wordEnd(text, 0)
	fixed := Prefix + strings.ToLower(text[:end]) + text[end:]
	if fixed == comment {
		return ""
	}
	d, err := parse(fixed)
	if err != nil && err.Fixed != "" && !strings.HasPrefix(comment, Prefix) && strings.Contains(comment, "fit:"+text) && end > 5 {
		fixed = err.Fixed // both misspelled and spaced, as gofmt leaves //fit:Componnet
		d, err = parse(fixed)
	}
	if err != nil || !strings.HasPrefix(comment, Prefix) && readsAsSentence(d) {
		return ""
	}
	return fixed
}

// readsAsSentence tells "fit:alias gives it more names." from "fit:alias a b".
func readsAsSentence(d *Directive) bool {
	words := d.Words()
	if len(words) == 0 {
		return false
	}
	last := words[len(words)-1].Value
	if len(last) > 2 && strings.ContainsAny(last[len(last)-1:], ".,;:") && !strings.HasSuffix(last, "..") {
		return true
	}
	plain := slices.DeleteFunc(words, func(a Arg) bool { return strings.ContainsAny(a.Value, "./") })
	return len(plain) > 3 || len(plain) > 0 && slices.Contains([]string{"is", "and", "or", "on", "in", "to"}, plain[0].Value)
}

// nearest returns the candidate that word most likely misspells, or "".
func nearest(word string, candidates []string) string {
	word = strings.ToLower(word)
	best, least := "", 2+len(word)/4
	for _, c := range candidates {
		if len(word) > 2*len(c) {
			continue
		}
		if d := distance(word, c); d < least {
			best, least = c, d
		}
	}
	return best
}

// distance counts the edits, swaps included, between two short words.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-2][j-2], d[i-1][j], d[i][j-1])
			default:
				d[i][j] = 1 + min(d[i-1][j-1], d[i-1][j], d[i][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
