package credential

import (
	"regexp"
	"slices"
	"strings"
)

// unknown stands for one character that the owner has forgotten.
const unknown = "?"

// A phrase is a remembered line, taken apart into its words and numbers.
type phrase struct {
	lead, tail string // what stands before the first part, and after the last
	parts      []string
	gaps       []string // between the parts
}

// partPattern finds a number, or a word. A capital starts a new word. An apostrophe or one digit does not end it.
var partPattern = func() *regexp.Regexp {
	const small, capital = `[\p{Ll}\p{Lo}\p{Lm}\pM?]`, `\p{Lu}`
	const number = `\?*[0-9][0-9?]*`
	const word = `(?:` + capital + `+` + small + `*|` + small + `+)(?:['’0-9]` + small + `+)*`
	return regexp.MustCompile(number + `|` + word)
}()

func parsePhrase(line string) (p phrase) {
	end := 0
	for i, place := range partPattern.FindAllStringIndex(line, -1) {
		if i == 0 {
			p.lead = line[:place[0]]
		} else {
			p.gaps = append(p.gaps, line[end:place[0]])
		}
		p.parts = append(p.parts, line[place[0]:place[1]])
		end = place[1]
	}
	p.tail = line[end:]
	return p
}

func (p phrase) String() string {
	var text strings.Builder
	text.WriteString(p.lead)
	for i, part := range p.parts {
		if i > 0 {
			text.WriteString(p.gaps[i-1])
		}
		text.WriteString(part)
	}
	text.WriteString(p.tail)
	return text.String()
}

func (p phrase) clone() *phrase {
	p.parts = slices.Clone(p.parts)
	p.gaps = slices.Clone(p.gaps)
	return &p
}

func isNumber(part string) bool { return strings.Trim(part, digits+unknown) == "" }

// isBesideNumber reports whether a gap has a number on either side.
func (p phrase) isBesideNumber(gap int) bool {
	return isNumber(p.parts[gap]) || isNumber(p.parts[gap+1])
}

// separator returns the first gap that is not empty, or a space.
func (p phrase) separator() string {
	for _, gap := range p.gaps {
		if gap != "" {
			return gap
		}
	}
	return " "
}

// remove takes out a part, and the gap before it. The first part takes the gap after it.
func (p *phrase) remove(at int) {
	p.parts = slices.Delete(p.parts, at, at+1)
	if len(p.gaps) > 0 {
		gap := max(at-1, 0)
		p.gaps = slices.Delete(p.gaps, gap, gap+1)
	}
}
