package config

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

func parseJSON(f *syntax.File, text string) (*conf.Node, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	r := jsonReader{file: f, text: text, decoder: json.NewDecoder(strings.NewReader(text)), line: 1}
	r.decoder.UseNumber()
	root, err := r.value(0)
	if err != nil {
		return nil, err
	}
	if root.Kind != conf.Map {
		return nil, f.Errorf(1, `the top level must be an object; write {"key": value}`)
	}
	if _, err := r.decoder.Token(); !errors.Is(err, io.EOF) {
		r.moveOn()
		return nil, f.Errorf(r.line, "invalid JSON: text follows the closing }")
	}
	return root, nil
}

type jsonReader struct {
	file    *syntax.File
	text    string
	decoder *json.Decoder
	offset  int // up to which line has been counted
	line    int
}

func (r *jsonReader) moveOn() {
	offset := int(r.decoder.InputOffset())
	r.line += strings.Count(r.text[r.offset:offset], "\n")
	r.offset = offset
}

var jsonCharacter = regexp.MustCompile(`invalid character '.*?'( |$)|\(expecting .*\)`)

func (r *jsonReader) token() (json.Token, error) {
	token, err := r.decoder.Token()
	r.moveOn()
	if err == nil {
		return token, nil
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, r.file.Errorf(r.line, "invalid JSON: the file ends before its brackets or quotes close")
	}
	cause := "unexpected character " + strings.TrimSpace(jsonCharacter.ReplaceAllString(err.Error(), ""))
	switch next := strings.TrimSpace(r.text[r.offset:]); {
	case strings.HasPrefix(next, "/"), strings.HasPrefix(next, "#"):
		cause = "comments are not allowed; remove them, or use YAML"
	case strings.HasPrefix(next, "}"), strings.HasPrefix(next, "]"):
		cause = "a bracket closes too early; look for a trailing comma or a missing value"
	case strings.HasSuffix(cause, "beginning of value"):
		cause += "; text, NaN and Infinity need double quotes"
	}
	return nil, r.file.Errorf(r.line, "invalid JSON: %s", strings.TrimSpace(cause))
}

func (r *jsonReader) value(depth int) (*conf.Node, error) {
	token, err := r.token()
	if err != nil {
		return nil, err
	}
	if err := r.file.Count(r.line, depth, 1); err != nil {
		return nil, err
	}
	n := conf.NewText("", r.file.Origin(r.line))
	switch token := token.(type) {
	case nil:
		n.Kind = conf.Null
	case string:
		n.Text = token
	case bool:
		n.Text, n.Value = strconv.FormatBool(token), token
	case json.Number:
		n.Text, n.Value = token.String(), setting.Number(token.String())
	case json.Delim:
		if token == '{' {
			return r.object(depth)
		}
		for n.Kind = conf.List; r.decoder.More(); {
			item, err := r.value(depth + 1)
			if err != nil {
				return nil, err
			}
			n.Items = append(n.Items, item)
		}
		_, err = r.token()
	}
	return n, err
}

func (r *jsonReader) object(depth int) (*conf.Node, error) {
	block := r.file.NewBlock(r.line, conf.Nesting)
	for {
		token, err := r.token()
		key, ok := token.(string)
		if !ok { // the closing brace, or a fault
			return block.Node, err
		}
		line := r.line
		value, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		if err := block.Add(line, key, value); err != nil {
			return nil, err
		}
	}
}
