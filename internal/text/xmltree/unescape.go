package xmltree

import (
	"strconv"
	"strings"
)

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	entities = map[string]string{"lt": "<", "gt": ">", "amp": "&", "quot": `"`, "apos": "'"}
)

// plainLineEnds turns each line end into a line feed, as XML demands.
func plainLineEnds(text string) string {
	if strings.IndexByte(text, '\r') < 0 {
		return text
	}
	return lineEnds.Replace(text)
}

// unescape keeps as it stands whatever is no reference.
func unescape(text string) string {
	text = plainLineEnds(text)
	if strings.IndexByte(text, '&') < 0 {
		return text
	}
	var out strings.Builder
	for {
		plain, rest, found := strings.Cut(text, "&")
		out.WriteString(plain)
		if !found {
			return out.String()
		}
		// A number may have any count of leading zeros. Stopping at the next & keeps the work linear.
		candidate, _, _ := strings.Cut(rest, "&")
		name, _, ended := strings.Cut(candidate, ";")
		if character := reference(name); ended && character != "" {
			out.WriteString(character)
			text = rest[len(name)+1:]
		} else {
			out.WriteByte('&')
			text = rest
		}
	}
}

func reference(name string) string {
	digits, numeric := strings.CutPrefix(name, "#")
	base := 10
	if hexDigits, isHex := strings.CutPrefix(digits, "x"); isHex {
		digits, base = hexDigits, 16
	}
	if number, err := strconv.ParseUint(digits, base, 21); numeric && err == nil {
		return string(rune(number))
	}
	return entities[name]
}
