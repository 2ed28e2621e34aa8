package codes

import (
	"iter"
	"slices"
	"strings"
)

const separators = ",;| \t"

// Separate yields each link of a line that starts with one, and whether the next link follows it with nothing between.
// Only the start of the next link ends a link, because a label may hold a comma or a space.
func Separate(line string) iter.Seq2[string, bool] {
	return func(yield func(string, bool) bool) {
		start, hasSettings := 0, false
		for at := 1; at < len(line); at++ {
			isApart := strings.IndexByte(separators, line[at-1]) >= 0
			isInValue := line[at-1] == '=' // such as the address of a picture
			if (isApart || hasSettings && !isInValue) && IsLink(line[at:]) {
				if !yield(strings.TrimRight(line[start:at], separators), !isApart) {
					return
				}
				start, hasSettings = at, false
			}
			hasSettings = hasSettings || line[at] == '='
		}
		yield(strings.TrimRight(line[start:], separators), false)
	}
}

// LastSetting returns the name, in lower case, and the value that a link ends with.
func LastSetting(link string) (name, value string) {
	name, value, _ = strings.Cut(link[strings.LastIndexAny(link, "?&")+1:], "=")
	return strings.TrimPrefix(strings.ToLower(name), "amp;"), value
}

// cutWords takes off what someone has written after a link. In its secret, those words would make wrong codes.
func cutWords(text string) (link, words string) {
	name, value := LastSetting(text)
	end := strings.IndexByte(value, '\t')
	isOneWord := slices.Contains([]string{"algorithm", "digits", "period", "counter"}, name)
	if isOneWord || name == "secret" && !isInGroups(value) {
		end = strings.IndexAny(value, separators)
	}
	if end <= 0 {
		return text, ""
	}
	return text[:len(text)-len(value)+end], strings.TrimLeft(value[end:], separators)
}

// isInGroups reports whether a secret is written as sites show it, in short groups of one length and one case.
func isInGroups(secret string) bool {
	const longestGroup = 8
	groups := strings.Split(secret, " ")
	size := len(groups[0])
	last := len(groups) - 1
	hasOtherSize := func(group string) bool { return len(group) != size }
	hasOneCase := secret == strings.ToUpper(secret) || secret == strings.ToLower(secret)
	isEven := !slices.ContainsFunc(groups[:last], hasOtherSize) && len(groups[last]) <= size
	return size <= longestGroup && isEven && hasOneCase
}
