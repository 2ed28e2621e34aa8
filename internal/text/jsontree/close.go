package jsontree

import (
	"bytes"
	"slices"
)

// Wiped stands in a string for each byte that [Close] could not keep.
const Wiped = '~'

// Close makes a text of ASCII parse, if it is only cut short or has holes within its strings.
// Each byte keeps its place, and all that is open at the end is closed.
func Close(damaged []byte) []byte {
	text := bytes.Clone(damaged)
	var closers []byte
	inString := false
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case inString && c == '\\' && at+1 < len(text) && escaped[text[at+1]] != 0:
			at++
		case inString && (c < ' ' || c > '~' || c == '\\'):
			text[at] = Wiped
		case c == '"':
			inString = !inString
		case inString:
		case c == '{':
			closers = append(closers, '}')
		case c == '[':
			closers = append(closers, ']')
		case c == '}' || c == ']':
			closers = closers[:max(len(closers)-1, 0)]
		case c == 0:
			text[at] = ' '
		}
	}
	if inString {
		text = append(text, '"')
	}
	slices.Reverse(closers)
	return append(text, closers...)
}
