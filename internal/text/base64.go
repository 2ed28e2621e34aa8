package text

import (
	"bytes"
	"encoding/base64"
	"strings"
	"unicode"
)

// The letters of base64, in their order.
const (
	Base64Standard = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	Base64URL      = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
)

// DamagedBase64 decodes letters of one alphabet, and reads any other byte as zero bits, so
// that all after it keeps its place. Padding counts only at the end.
func DamagedBase64(letters []byte, alphabet string) []byte {
	letters = bytes.TrimSuffix(bytes.TrimSuffix(letters, []byte("=")), []byte("="))
	var values [256]byte
	for value, letter := range []byte(alphabet) {
		values[letter] = byte(value)
	}
	decoded := make([]byte, 0, len(letters)*3/4)
	var pending, bits uint
	for _, letter := range letters {
		pending = pending<<6 | uint(values[letter])
		bits += 6
		if bits >= 8 {
			bits -= 8
			decoded = append(decoded, byte(pending>>bits))
		}
	}
	return decoded
}

// IsAlphanumeric reports whether c is an ASCII letter or digit: one of the 62 that every base64 alphabet has.
func IsAlphanumeric(c byte) bool { return (c|0x20)-'a' < 26 || c-'0' < 10 }

// Base64 decodes either alphabet, with or without padding and white space. It returns nil for anything else.
func Base64(letters string) []byte {
	if decoded, err := base64.StdEncoding.DecodeString(letters); err == nil {
		return decoded // the usual form needs no cleaning, which takes far longer than decoding
	}
	letters = Without(letters, func(r rune) bool { return r == '=' || unicode.IsSpace(r) })
	letters = strings.NewReplacer("-", "+", "_", "/").Replace(letters)
	decoded, err := base64.RawStdEncoding.DecodeString(letters)
	if err != nil {
		return nil
	}
	return decoded
}
