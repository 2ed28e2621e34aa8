package xmltree

import (
	"strconv"
	"strings"
)

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	entities = map[string]string{"lt": "<", "gt": ">", "amp": "&", "quot": `"`, "apos": "'"}
)

// unescape keeps as it stands whatever is no reference.
func unescape(text string) string {
	const longestReference = len("#x0010FFFF;")
	if strings.IndexByte(text, '\r') >= 0 {
		text = lineEnds.Replace(text)
	}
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
		name, _, ended := strings.Cut(rest[:min(len(rest), longestReference)], ";")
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
