package markup

import (
	"iter"
	"regexp"
	"strings"
)

// A found value lies in a sample, from start to end.
type found struct {
	place
	start, end int
}

var numberInTag = regexp.MustCompile(`="\d+"`)

func withoutNumbers(tag string) (name string, numbers [][]int) {
	if !strings.Contains(tag, "=") {
		return tag, nil
	}
	return numberInTag.ReplaceAllString(tag, ""), numberInTag.FindAllStringIndex(tag, -1)
}

// valuesIn yields the texts of elements, and the numbers in attributes.
func valuesIn(sample, label string) iter.Seq[found] {
	return func(yield func(found) bool) {
		var lastLabel, before string
		depth := 0
		for at := strings.IndexByte(sample, '<'); at >= 0; {
			tag, rest, _ := strings.Cut(sample[at:], ">")
			text, next, hasNext := strings.Cut(rest, "<")
			if !hasNext {
				return
			}
			name, numbers := withoutNumbers(tag)
			for _, number := range numbers {
				if !yield(found{place{name + "=", depth}, at + number[0] + len(`="`), at + number[1] - len(`"`)}) {
					return
				}
			}
			start := at + len(tag) + len(">")
			at = start + len(text)
			opens := !strings.HasPrefix(tag, "</") && !strings.HasSuffix(tag, "/")
			switch {
			case !opens || !strings.HasPrefix(next, "/") || text == "":
				if _, indent, isNewLine := strings.Cut(text, "\n"); isNewLine {
					depth = len(indent)
				}
				if !strings.HasPrefix(tag, "</"+label) {
					lastLabel = ""
				}
			case tag == "<"+label:
				lastLabel = text
			case !yield(found{place{before + lastLabel + name, depth}, start, at}):
				return
			}
			before = name
		}
	}
}
