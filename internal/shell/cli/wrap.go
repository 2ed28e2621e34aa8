package cli

import (
	"strings"
	"unicode/utf8"
)

// wrap breaks prose between words, where a terminal would break it anywhere. Each
// line after the first starts with indent. With no columns, only line ends break it.
func wrap(prose, indent string, columns int) string {
	var lines []string
	for i, paragraph := range strings.Split(prose, "\n") {
		line := ""
		if i > 0 {
			line = indent
		}
		for word := range strings.SplitAfterSeq(paragraph, " ") {
			overflows := columns > 0 && word != "" && utf8.RuneCountInString(line+word) > columns
			if overflows && strings.TrimSpace(line) != "" {
				lines = append(lines, strings.TrimRight(line, " "))
				line = indent
			}
			line += word
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
