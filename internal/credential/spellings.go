// Package credential lists what an owner may have meant by what they typed: the
// spellings that look the same, which are always tried, and the near misses
// that are one typing mistake away, which are tried on request.
package credential

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"rescate/core/vault"
	"rescate/internal/credential/bip39"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A Candidate is one text to try, and how it differs from the typed one.
type Candidate struct {
	Text    string
	Changes []vault.Note // they give positions, never characters
	// IsEncoding is set where the typed text is right, and Text only what a program made of it.
	IsEncoding bool
}

// candidates keeps texts in order, each once.
type candidates struct {
	list []Candidate
	seen map[string]bool
}

func (c *candidates) add(text string, changes ...vault.Note) {
	if c.seen == nil {
		c.seen = map[string]bool{}
	}
	if !c.seen[text] && len(c.list) < limit.NearMisses {
		c.seen[text] = true
		c.list = append(c.list, Candidate{Text: text, Changes: changes})
	}
}

// addForms adds text and its other Unicode forms.
func (c *candidates) addForms(text string, changes ...vault.Note) {
	changes = slices.Clip(changes)
	c.add(text, changes...)
	c.add(norm.NFC.String(text), append(changes, fault.Note("spelling-composed"))...)
	c.add(norm.NFD.String(text), append(changes, fault.Note("spelling-decomposed"))...)
}

// Spellings returns typed, and after it the spellings that look the same.
func Spellings(typed string, credential vault.Credential) []Candidate {
	return spellings(typed, credential).list
}

func spellings(typed string, credential vault.Credential) *candidates {
	c := &candidates{}
	c.add(typed)
	if words := bip39.Split(typed); credential == vault.Words && len(words) > 0 {
		if tidy := strings.Join(words, " "); tidy == typed {
			c.addForms(tidy)
		} else {
			c.addForms(tidy, fault.Note("spelling-words"))
		}
		list := bip39.ListFor(words)
		if indexes := list.Indexes(words); slices.Min(indexes) >= 0 {
			c.addForms(list.Phrase(indexes), fault.Note("spelling-completed"))
		}
	}
	c.addForms(typed)
	c.addForms(trim(typed), fault.Note("spelling-trimmed"))
	// A pasted mark may sit beside a space that does belong to the passphrase.
	c.addForms(strings.TrimFunc(typed, invisible), fault.Note("spelling-trimmed"))
	return c
}

func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || invisible(r) })
}

func invisible(r rune) bool { return unicode.In(r, unicode.Cf, unicode.Cc) }

// NearMisses returns what is one typing mistake from typed, likeliest first, without its Spellings.
func NearMisses(typed string, credential vault.Credential) []Candidate {
	c := spellings(typed, credential)
	tried := len(c.list)
	c.addEncodings(norm.NFC.String(typed), credential)
	if credential != vault.Words || !c.addWordMistakes(bip39.Split(typed)) {
		c.addTypingMistakes(typed)
	}
	return c.list[tried:]
}
