package text

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/unicode/norm"
)

// A CodePage is how a system stored text before UTF-8.
type CodePage struct {
	Name     string
	encoding encoding.Encoding
}

// The code pages in which formats store names and text.
var (
	Latin1      = CodePage{"ISO 8859-1", charmap.ISO8859_1}
	Windows1252 = CodePage{"Windows-1252", charmap.Windows1252}
	CP437       = CodePage{"CP437", charmap.CodePage437}
)

var (
	windows1258 = CodePage{"Windows-1258", charmap.Windows1258}
	cp932       = CodePage{"CP932", japanese.ShiftJIS}
)

// SystemCodePages are those in which Windows or its console may have given a passphrase to a program.
var SystemCodePages = []CodePage{
	Windows1252,
	{"CP850", charmap.CodePage850},
	CP437,
	{"Windows-1250", charmap.Windows1250},
	{"CP852", charmap.CodePage852},
	{"Windows-1251", charmap.Windows1251},
	{"CP866", charmap.CodePage866},
	{"Windows-1253", charmap.Windows1253},
	{"Windows-1254", charmap.Windows1254},
	{"Windows-1255", charmap.Windows1255},
	{"Windows-1256", charmap.Windows1256},
	{"Windows-1257", charmap.Windows1257},
	windows1258,
	cp932,
	{"GBK", simplifiedchinese.GBK},
}

// Encode writes a question mark for each character that the code page lacks, as Windows does.
func (p CodePage) Encode(s string) (encoded []byte, fits bool) {
	encoded = make([]byte, 0, len(s))
	fits = true
	for _, r := range s {
		var hasIt bool
		encoded, hasIt = p.appendRune(encoded, r)
		if !hasIt && p == windows1258 {
			encoded, hasIt = p.appendWithToneMark(encoded, r)
		}
		if !hasIt {
			encoded = append(encoded, '?')
			fits = false
		}
	}
	return encoded, fits
}

func (p CodePage) appendRune(encoded []byte, r rune) (_ []byte, hasIt bool) {
	if table, isOneByte := p.encoding.(*charmap.Charmap); isOneByte {
		b, hasIt := table.EncodeRune(r)
		if !hasIt {
			return encoded, false
		}
		return append(encoded, b), true
	}
	stored, err := p.encoding.NewEncoder().String(string(r))
	if p == cp932 && len(stored) == 2 && (stored[0] == 0xed || stored[0] == 0xee) {
		stored = cmp.Or(amongIBMExtensions(r), stored)
	}
	return append(encoded, stored...), err == nil
}

// amongIBMExtensions returns the code that Windows writes for a kanji that code page 932 has twice.
func amongIBMExtensions(r rune) string {
	const first, last = 0xfa40, 0xfc4b
	for code := first; code <= last; code++ {
		if stored := []byte{byte(code >> 8), byte(code)}; cp932.Decode(stored) == string(r) {
			return string(stored)
		}
	}
	return ""
}

// appendWithToneMark stores a Vietnamese letter as Windows does: the vowel, and then its tone as a second character.
func (p CodePage) appendWithToneMark(encoded []byte, r rune) (_ []byte, hasIt bool) {
	const toneMarks = "\u0300\u0301\u0303\u0309\u0323"
	parts := norm.NFD.String(string(r))
	at := strings.IndexAny(parts, toneMarks)
	if at < 0 {
		return encoded, false
	}
	tone, size := utf8.DecodeRuneInString(parts[at:])
	vowel := norm.NFC.String(parts[:at] + parts[at+size:])
	stored, err := p.encoding.NewEncoder().String(vowel + string(tone))
	return append(encoded, stored...), err == nil
}

// Decode returns the text that data is in the code page.
// A byte that a page of single bytes does not use is read as Latin-1, as Windows does.
func (p CodePage) Decode(data []byte) string {
	table, isOneByte := p.encoding.(*charmap.Charmap)
	if !isOneByte {
		decoded, _ := p.encoding.NewDecoder().Bytes(data) // it replaces what it cannot read, and never fails
		return string(decoded)
	}
	var out strings.Builder
	for _, b := range data {
		r := table.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b)
		}
		out.WriteRune(r)
	}
	return out.String()
}

// UnlessUTF8 is Decode, but takes valid UTF-8 as it is.
func (p CodePage) UnlessUTF8(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	return p.Decode(data)
}
