package syntax

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode turns a file as an editor saved it into UTF-8 with \n line ends and no
// byte-order mark. It refuses a legacy code page, since nothing says which it is.
func (f *File) Decode(data []byte) (string, error) {
	var text string
	complete := true
	switch starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }; {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return "", f.Errorf(1, "the file is UTF-32; save it as UTF-8")
	case starts("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		text, complete = decodeUTF16(data, binary.LittleEndian)
	case starts("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		text, complete = decodeUTF16(data, binary.BigEndian)
	default:
		text = string(data)
	}
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	// Joining files leaves marks at the start of later lines, and DOS a ^Z at the end.
	text = strings.ReplaceAll(strings.TrimLeft(text, "\ufeff"), "\n\ufeff", "\n")
	text = strings.TrimSuffix(text, "\x1a")
	line := 1
	for i, r := range text {
		switch {
		case r == '\n':
			line++
		case r == 0:
			return "", f.Errorf(line, "the file holds a NUL byte, so it is not text or is damaged; save it as UTF-8")
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd"):
			return "", f.Errorf(line, "the text is not valid UTF-8 and may be in a legacy encoding; save it as UTF-8")
		}
	}
	if !complete {
		return "", f.Errorf(line, "the UTF-16 text is cut short or damaged; save it as UTF-8")
	}
	return text, nil
}

// decodeUTF16 gives the text up to the first fault, and whether there is none.
func decodeUTF16(data []byte, order binary.ByteOrder) (string, bool) {
	var text strings.Builder
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				break
			}
			data = data[2:]
		}
		text.WriteRune(r)
	}
	return text.String(), len(data) == 0
}
