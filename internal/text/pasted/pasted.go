// Package pasted finds encrypted data in text as mail and chat leave it: among other words,
// indented, quoted, wrapped or joined. Neither base64 nor the JSON around it needs any white space.
package pasted

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"rescate/internal/text"
)

// most bounds both what is found and the false starts.
const most = 64

const dashes = "-----"

// A Finding is one piece of data in a text.
type Finding struct {
	// Content has no white space left, so ciphertext in it is whole again.
	Content []byte
	// HasLostText is set where Content is JSON whose strings may have lost their spaces.
	HasLostText bool
	// WithSpaces is the same JSON with the spaces in its strings, or nil.
	WithSpaces *Finding
}

// Find returns each JSON document that is wanted, or else each Buttercup vault, or else each armored
// block, or else each run of base64. The last two are decoded.
func Find(data []byte, isWanted func(content []byte) bool) []Finding {
	source := string(data)
	joined := join(wordsOf(source))
	isUnwanted := func(content []byte) bool { return !isWanted(content) }
	if found := slices.DeleteFunc(documents(joined), isUnwanted); len(found) > 0 {
		return withTheirSpaces(found, source)
	}
	found := slices.DeleteFunc(buttercups(joined), isUnwanted)
	if len(found) == 0 {
		found = slices.DeleteFunc(inBase64(source), isUnwanted)
	}
	findings := make([]Finding, len(found))
	for i, content := range found {
		findings[i].Content = content
	}
	return findings
}

func inBase64(source string) [][]byte {
	if strings.Contains(source, dashes+"BEGIN") { // the lines of a damaged block must not pass for all of it
		return armored(wordsOf(source))
	}
	return runs(wordsOf(source))
}

// wordsOf drops the marks of quoting, and the invisible characters at which chat breaks a long word.
func wordsOf(s string) iter.Seq[string] {
	isInvisible := func(r rune) bool { return r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r) }
	isGap := func(r rune) bool { return unicode.IsSpace(r) || isInvisible(r) || r == '`' }
	return func(yield func(string) bool) {
		for word := range strings.FieldsFuncSeq(s, isGap) {
			if word = strings.TrimLeft(word, ">"); word != "" && !yield(word) {
				return
			}
		}
	}
}

func join(words iter.Seq[string]) string {
	var joined strings.Builder
	for word := range words {
		joined.WriteString(word)
	}
	return joined.String()
}

// buttercups leaves any later words on: such a vault has no closing mark, and its reader knows where it ends.
func buttercups(joined string) (found [][]byte) {
	const mark = "b~>buttercup/"
	for _, vault := range strings.SplitN(joined, mark, most)[1:] {
		if startsWithCiphertext(vault) {
			found = append(found, []byte(mark+vault))
		}
	}
	return found
}

// startsWithCiphertext tells base64 from words that have been joined: it is long, and about 2 in 5 of it are capitals.
func startsWithCiphertext(s string) bool {
	const shortest = 40
	start := s[:min(len(s), 2*shortest)]
	letters := start[:len(start)-len(strings.TrimLeft(start, text.Base64Standard))]
	capitals := len(letters) - len(text.Without(letters, unicode.IsUpper))
	return len(letters) >= shortest && 6*capitals >= len(letters)
}

func armored(words iter.Seq[string]) (found [][]byte) {
	rest := joinWithoutArmorHeaders(words)
	for range most {
		_, labelled, _ := strings.Cut(rest, dashes+"BEGIN")
		_, body, _ := strings.Cut(labelled, dashes)
		letters, after, isClosed := strings.Cut(body, dashes+"END")
		if !isClosed {
			break
		}
		letters = withoutChecksum(letters)
		if decoded := text.Base64(letters); len(letters)%4 == 0 && len(decoded) > 0 {
			found = append(found, decoded)
		}
		rest = after
	}
	return found
}

// joinWithoutArmorHeaders drops OpenPGP's "Name: value" lines, which end at the first long word of base64.
func joinWithoutArmorHeaders(words iter.Seq[string]) string {
	const shortestLine = 20
	var kept strings.Builder
	var before [3]string // the latest word first
	isInHeaders := false
	for word := range words {
		if strings.HasSuffix(before[0], dashes) && strings.HasSuffix(word, ":") {
			isInHeaders = strings.HasPrefix(before[0], "MESSAGE") && strings.HasSuffix(before[2], "BEGIN")
		}
		isLine := len(word) >= shortestLine && strings.Trim(word, text.Base64Standard+"=") == ""
		isInHeaders = isInHeaders && !isLine
		if !isInHeaders {
			kept.WriteString(word)
		}
		before = [3]string{word, before[0], before[1]}
	}
	return kept.String()
}

// withoutChecksum drops OpenPGP's last line, which is an equals sign and four letters.
func withoutChecksum(letters string) string {
	const size = len("=ABCD")
	if len(letters)%4 == 1 && len(letters) > size && letters[len(letters)-size] == '=' {
		return letters[:len(letters)-size]
	}
	return letters
}

// runs takes long words of base64 that follow each other, and the short one that completes them.
func runs(words iter.Seq[string]) (found [][]byte) {
	const shortestLine = 40
	var run strings.Builder
	endRun := func() {
		if decoded := text.Base64(run.String()); len(decoded) > 0 && len(found) < most {
			found = append(found, decoded)
		}
		run.Reset()
	}
	for word := range words {
		if run.Len() == 0 && len(word) < shortestLine {
			continue
		}
		isBase64 := strings.Trim(word, text.Base64Standard+"-_=") == ""
		isLine := isBase64 && len(word) >= shortestLine
		completesRun := isBase64 && run.Len() > 0 && (run.Len()+len(word))%4 == 0
		if isLine || completesRun {
			run.WriteString(word)
		}
		if !isLine || strings.HasSuffix(word, "=") {
			endRun()
		}
	}
	endRun()
	return found
}
