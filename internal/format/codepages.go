package format

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"rescate/internal/text"
)

// InCodePages is for the formats whose programs took a passphrase in the system's code page.
// It returns the passphrase as it is, and then as each code page that has all of its characters would store it.
func InCodePages(passphrase []byte) [][]byte {
	spellings := [][]byte{passphrase}
	if !utf8.Valid(passphrase) {
		return spellings
	}
	for _, page := range text.SystemCodePages {
		encoded, fits := page.Encode(string(passphrase))
		isKnown := func(other []byte) bool { return bytes.Equal(other, encoded) }
		if fits && !slices.ContainsFunc(spellings, isKnown) {
			spellings = append(spellings, encoded)
		}
	}
	return spellings
}
