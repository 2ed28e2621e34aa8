// Package text converts between the owner's text and the places that it comes
// from and goes to: text files, terminals, searches.
package text

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode returns a text file as UTF-8 with no byte-order mark, undoing what
// Notepad and PowerShell do. Any other content comes back as it is.
func Decode(data []byte) []byte {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	order := utf16Order(data)
	if order == nil {
		return data
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return bytes.TrimPrefix([]byte(string(utf16.Decode(units))), []byte("\ufeff"))
}

// NeedsDecoding reports whether a file that starts with head is one that Decode changes.
func NeedsDecoding(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\ufeff")) || utf16Order(head) != nil
}

func utf16Order(data []byte) binary.ByteOrder {
	if len(data) < 2 {
		return nil
	}
	// With no mark, zeros in alternate bytes give UTF-16 away: UTF-8 text has none.
	var zeros [2]int
	sample := data[:min(len(data), 64)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	onlyOddZeros := zeros[0] == 0 && 4*zeros[1] > len(sample)
	onlyEvenZeros := zeros[1] == 0 && 4*zeros[0] > len(sample)
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), onlyOddZeros:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), onlyEvenZeros:
		return binary.BigEndian
	}
	return nil
}

// LongestRun returns the length of data's longest stretch of valid UTF-8 with
// no control characters but tabs and line ends. It stops counting at enough.
func LongestRun(data []byte, enough int) int {
	longest, run := 0, 0
	for len(data) > 0 && longest < enough {
		r, size := utf8.DecodeRune(data)
		isInvalid := r == utf8.RuneError && size == 1
		isLayout := r == '\n' || r == '\r' || r == '\t'
		isControl := r < ' ' || r == 0x7f
		if isInvalid || isControl && !isLayout {
			run = 0
		} else {
			run += size
		}
		longest = max(longest, run)
		data = data[size:]
	}
	return longest
}

// Without returns s less the characters that unwanted accepts.
func Without(s string, unwanted func(rune) bool) string {
	return strings.Join(strings.FieldsFunc(s, unwanted), "")
}

// SoundLength returns how much of data's start is text, as [LongestRun] counts it.
func SoundLength(data []byte) (length int) {
	for length < len(data) {
		_, size := utf8.DecodeRune(data[length:])
		if LongestRun(data[length:length+size], size) < size {
			break
		}
		length += size
	}
	return length
}

// IsNoise reports whether s is bytes at random rather than anything that was typed: no UTF-8, or full of controls.
func IsNoise(s string) bool {
	printable := Without(s, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) })
	return !utf8.ValidString(s) || len(printable) < len(s)*9/10
}
