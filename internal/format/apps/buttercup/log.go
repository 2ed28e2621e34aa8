package buttercup

import (
	"bytes"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/text"
)

// replay runs format A's log of commands.
func replay(log []byte, b *budget.Budget) *archive {
	a := &archive{}
	// Any line may make an entry, or an earlier version of one.
	lines := int64(bytes.Count(log, []byte("\n")))
	if b.Take(int64(len(log))+budget.Entry*lines) != nil {
		return a
	}
	for line := range strings.Lines(string(log)) {
		line = strings.TrimRight(line, "\r\n")
		words := wordsOf(line)
		if len(words) > 0 && strings.HasPrefix(words[0], "$") { // the share that the line belongs to
			words = words[1:]
		}
		if len(words) > 0 && !a.run(words) {
			a.unknown = append(a.unknown, vault.Field{Name: words[0], Value: line, Secret: true})
		}
	}
	return a
}

// run reports false for a command that it does not know.
func (a *archive) run(words []string) bool {
	words = append(words, "", "", "")
	command, id, name := words[0], words[1], words[2]
	given := value{text: words[3]} // empty in a command that deletes
	switch command {
	case "cgr":
		a.groups.get(name).parent = id
	case "tgr":
		a.groups.get(id).title = name
	case "mgr":
		a.groups.get(id).parent = name
	case "dgr":
		a.groups.get(id).isDeleted = true
	case "cen":
		a.entries.get(name).parent = id
	case "men":
		a.entries.get(id).parent = name
	case "den":
		a.entries.get(id).isDeleted = true
	case "sep", "sem", "dep", "dem":
		a.entries.get(id).properties.set(name, given)
	case "sea", "dea":
		a.entries.get(id).attributes.set(name, given)
	case "sga", "dga":
		a.groups.get(id).attributes.set(name, given)
	case "saa", "daa":
		a.attributes.set(id, value{text: name})
	case "pad", "cmm", "fmt", "aid":
	default:
		return false
	}
	return true
}

// wordsOf splits a line at its spaces, and decodes as many words as a command can have.
func wordsOf(line string) (words []string) {
	const most = 5
	for line = strings.TrimLeft(line, " "); line != "" && len(words) < most; line = strings.TrimLeft(line, " ") {
		var word string
		if quoted, isQuoted := strings.CutPrefix(line, `"`); isQuoted {
			word, line = cutAtQuote(quoted)
		} else {
			word, line, _ = strings.Cut(line, " ")
		}
		words = append(words, decode(word))
	}
	return words
}

func cutAtQuote(quoted string) (word, rest string) {
	for at := 0; at < len(quoted); at++ {
		isEscaped := at > 0 && quoted[at-1] == '\\' && at < len(quoted)-1
		if quoted[at] == '"' && !isEscaped {
			return strings.ReplaceAll(quoted[:at], `\"`, `"`), quoted[at+1:]
		}
	}
	return quoted, ""
}

// decode allows for versions before 0.35, which kept one byte of each character.
func decode(word string) string {
	letters, isEncoded := strings.CutPrefix(word, "utf8+base64:")
	if decoded := text.Base64(letters); isEncoded && (decoded != nil || letters == "") {
		return string(decoded)
	}
	return text.Latin1.UnlessUTF8([]byte(word))
}
