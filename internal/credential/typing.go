package credential

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// longestEdited bounds the list: past this many characters a text was pasted, not typed.
const longestEdited = 256

const (
	lowerCase = "eaoinrstlcdumphbgfyvwkxjqz"
	accented  = "ñáéíóúüäöçèàß"
	digits    = "1023456789"
	symbols   = " -!._@#$*&?+,%=/:;()'\"[]{}<>^~`|\\"
)

var lookAlikes = []string{
	"0Oo", "1lI|i!", "5Ss$", "2Zz", "8B", "6Gb", "9gq", "uvUV", "a@", "e3", "-_–—", ".,", ":;", "'`´", " \u00a0",
	"nñ", "NÑ", "aáàäâ", "eéèëê", "iíìïî", "oóòöô", "uúùüû", "cç",
}

var (
	straightQuotes = strings.NewReplacer("‘", "'", "’", "'", "‚", "'", "“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`)
	closingQuotes  = strings.NewReplacer("'", "’", `"`, "”")
)

func (c *candidates) addCommonMistakes(typed string) {
	runes := []rune(norm.NFC.String(typed))
	c.addWholeTextMistakes(string(runes))
	if len(runes) > longestEdited {
		return
	}
	edit := func(at, removed int, inserted string, mistake vault.Note) {
		c.addForms(string(runes[:at])+inserted+string(runes[at+removed:]), mistake)
	}
	for i := 1; i < len(runes); i++ {
		edit(i-1, 2, string(runes[i])+string(runes[i-1]), fault.Note("slip-swapped", i, i+1))
	}
	for i := range runes {
		edit(i, 1, "", fault.Note("slip-extra", i+1))
	}
	for i, r := range runes {
		edit(i, 0, string(r), fault.Note("slip-missing", i+1))
		edit(i, 1, string(swapCase(r)), fault.Note("slip-replaced", i+1))
	}
	for _, alternatives := range []func(rune) string{similar, neighbours} {
		for i, r := range runes {
			for _, other := range alternatives(r) {
				edit(i, 1, string(other), fault.Note("slip-replaced", i+1))
			}
		}
	}
}

var anyCharacter = lowerCase + digits + strings.ToUpper(lowerCase) + symbols + accented

func (c *candidates) addMissingCharacters(typed string) {
	runes := []rune(norm.NFC.String(typed))
	if len(runes) > longestEdited {
		return
	}
	for _, r := range anyCharacter {
		for i := len(runes); i >= 0; i-- {
			c.addForms(string(runes[:i])+string(r)+string(runes[i:]), fault.Note("slip-missing", i+1))
		}
	}
}

func (c *candidates) addWholeTextMistakes(typed string) {
	c.addForms(strings.Map(swapCase, typed), fault.Note("slip-caps-lock"))
	if at := strings.IndexFunc(typed, unicode.IsLetter); at >= 0 {
		first, size := utf8.DecodeRuneInString(typed[at:])
		c.addForms(typed[:at]+string(swapCase(first))+typed[at+size:], fault.Note("slip-first-letter"))
		if typed == strings.ToUpper(typed) { // on a Mac, Shift does not undo Caps Lock
			c.addForms(typed[:at+size]+strings.ToLower(typed[at+size:]), fault.Note("slip-caps-lock"))
		}
	}
	straight := straightQuotes.Replace(typed)
	for _, quoted := range []string{straight, curl(straight), closingQuotes.Replace(straight)} {
		c.addForms(quoted, fault.Note("slip-quotes"))
	}
	for _, active := range layouts {
		for _, meant := range layouts {
			c.addForms(active.retype(typed, meant), fault.Note("slip-layout", active.name, meant.name))
		}
	}
}

// curl does to quotes what a phone's keyboard does.
func curl(straight string) string {
	runes := []rune(straight)
	for i, r := range runes {
		if pair, quote := map[rune][2]rune{'\'': {'‘', '’'}, '"': {'“', '”'}}[r]; quote {
			runes[i] = pair[1]
			if i == 0 || slices.Contains([]rune(" (["), runes[i-1]) {
				runes[i] = pair[0]
			}
		}
	}
	return string(runes)
}

func swapCase(r rune) rune {
	if unicode.IsUpper(r) {
		return unicode.ToLower(r)
	}
	return unicode.ToUpper(r)
}

func similar(r rune) (others string) {
	for _, group := range lookAlikes {
		if strings.ContainsRune(group, r) {
			others += group
		}
	}
	return others
}
