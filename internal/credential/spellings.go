// Package credential lists what an owner may have meant by what they typed: the
// spellings that look the same, which are always tried, and the near misses
// that are one typing mistake away, which are tried on request.
// For a passphrase that is only half remembered, it lists variations too.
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
	// EncodingOf is the passphrase as a person would type it, where Text is only what a program made of that.
	EncodingOf string
}

// candidates keeps texts in order, each once.
type candidates struct {
	list   []Candidate
	seen   map[string]bool
	most   int
	isCut  bool         // a new text found no room
	origin []vault.Note // these go before the changes of each text that is added
}

func newCandidates(most int) *candidates { return &candidates{seen: map[string]bool{}, most: most} }

func (c *candidates) add(text string, changes ...vault.Note) {
	switch {
	case c.seen[text]:
	case len(c.list) >= c.most:
		c.isCut = true
	default:
		c.seen[text] = true
		c.list = append(c.list, Candidate{Text: text, Changes: slices.Concat(c.origin, changes)})
	}
}

// addForms adds text and its other Unicode forms.
func (c *candidates) addForms(text string, changes ...vault.Note) {
	changes = slices.Clip(changes)
	c.add(text, changes...)
	if norm.NFC.IsNormalString(text) && norm.NFD.IsNormalString(text) {
		return
	}
	c.add(norm.NFC.String(text), append(changes, fault.Note("spelling-composed"))...)
	c.add(norm.NFD.String(text), append(changes, fault.Note("spelling-decomposed"))...)
}

// Spellings returns typed, and after it the spellings that look the same.
func Spellings(typed string, credential vault.Credential) []Candidate {
	c := newCandidates(limit.NearMisses)
	c.addSpellings(typed, credential)
	return c.list
}

func (c *candidates) addSpellings(typed string, credential vault.Credential) {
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
}

func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || invisible(r) })
}

func invisible(r rune) bool { return unicode.In(r, unicode.Cf, unicode.Cc) }

// NearMisses returns what is one typing mistake from typed, likeliest first, without its Spellings.
func NearMisses(typed string, credential vault.Credential) []Candidate {
	c := newCandidates(limit.NearMisses)
	c.addSpellings(typed, credential)
	tried := len(c.list)
	c.addNearMisses(typed, credential)
	return c.list[tried:]
}

func (c *candidates) addNearMisses(typed string, credential vault.Credential) {
	c.addEncodings(norm.NFC.String(typed), credential)
	if credential != vault.Words || !c.addWordMistakes(bip39.Split(typed)) {
		c.addCommonMistakes(typed)
		c.addMissingCharacters(typed)
	}
}
