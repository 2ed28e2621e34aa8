// Package pasted finds encrypted data in text as mail and chat leave it: among other words,
// indented, quoted, wrapped or joined. Neither base64 nor the JSON around it needs any white space.
package pasted

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// most bounds both what is found and the false starts.
const most = 64

const dashes = "-----"

// Find returns each JSON object that is wanted, or else each Buttercup vault, or else each armored
// block, or else each run of base64. The last two are decoded.
func Find(data []byte, isWanted func(content []byte) bool) [][]byte {
	words := wordsOf(string(data))
	inBase64 := runs
	if bytes.Contains(data, []byte(dashes+"BEGIN")) { // the lines of a damaged block must not pass for all of it
		inBase64 = armored
	}
	for _, find := range []func([]string) [][]byte{objects, buttercups, inBase64} {
		found := slices.DeleteFunc(find(words), func(content []byte) bool { return !isWanted(content) })
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// wordsOf drops the marks of quoting, and the invisible characters at which chat breaks a long word.
func wordsOf(s string) (words []string) {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '`' }
	for word := range strings.FieldsFuncSeq(s, isGap) {
		if word = strings.TrimLeft(word, ">"); word != "" {
			words = append(words, word)
		}
	}
	return words
}

func objects(words []string) (found [][]byte) {
	rest := []byte(strings.Join(words, ""))
	for range most {
		start := bytes.Index(rest, []byte(`{"`))
		if start < 0 {
			break
		}
		rest = rest[start:]
		_, end, err := jsontree.ParseStart(rest)
		if err == nil {
			found = append(found, rest[:end:end])
		}
		rest = rest[max(end, 1):]
	}
	return found
}

// buttercups leaves any later words on: such a vault has no closing mark, and its reader knows where it ends.
func buttercups(words []string) (found [][]byte) {
	const mark = "b~>buttercup/"
	for _, vault := range strings.SplitN(strings.Join(words, ""), mark, most)[1:] {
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

func armored(words []string) (found [][]byte) {
	rest := strings.Join(withoutArmorHeaders(words), "")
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

// withoutArmorHeaders drops OpenPGP's "Name: value" lines, which end at the first long word of base64.
func withoutArmorHeaders(words []string) (kept []string) {
	const shortestLine = 20
	isInHeaders := false
	for i, word := range words {
		if i > 0 && strings.HasSuffix(words[i-1], dashes) && strings.HasSuffix(word, ":") {
			isInHeaders = strings.HasPrefix(words[i-1], "MESSAGE") && i > 2 && strings.HasSuffix(words[i-3], "BEGIN")
		}
		isLine := len(word) >= shortestLine && strings.Trim(word, text.Base64Standard+"=") == ""
		isInHeaders = isInHeaders && !isLine
		if !isInHeaders {
			kept = append(kept, word)
		}
	}
	return kept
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
func runs(words []string) (found [][]byte) {
	const shortestLine = 40
	var run strings.Builder
	for _, word := range append(words, "") {
		isBase64 := word != "" && strings.Trim(word, text.Base64Standard+"-_=") == ""
		isLine := isBase64 && len(word) >= shortestLine
		completesRun := isBase64 && run.Len() > 0 && (run.Len()+len(word))%4 == 0
		if isLine || completesRun {
			run.WriteString(word)
		}
		if isLine && !strings.HasSuffix(word, "=") {
			continue
		}
		if decoded := text.Base64(run.String()); len(decoded) > 0 && len(found) < most {
			found = append(found, decoded)
		}
		run.Reset()
	}
	return found
}
