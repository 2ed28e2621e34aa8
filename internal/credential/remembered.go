package credential

import (
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

const (
	// lowestRarity and highestRarity bound those of all variations, and of their pairs.
	lowestRarity, highestRarity = -6, 32
	// The first 2⁷ variations of a series are combined with others.
	combinedBits = 7
	// likeliestOfLine is how many variations of each line also get the common typing mistakes.
	likeliestOfLine = 24
)

// A Search is all that is tried for a half-remembered passphrase. The same lines always give the same order.
type Search struct {
	Candidates []Candidate
	Notes      []vault.Note // on what is left out
}

// CheckPosition refuses a count of earlier tries that cannot be of this search.
func (s Search) CheckPosition(tried int) error {
	if tried < 0 || tried > len(s.Candidates) {
		return fault.Usage("remembered-position", tried, len(s.Candidates))
	}
	return nil
}

// A line is one thing that the owner remembers.
type line struct {
	number    int
	text      string
	phrase    phrase
	series    []series
	likeliest []Candidate // of its variations
}

// Remembered returns the lines as they stand, then their variations, then pairs of those, and then near misses.
// Within each of these, the likeliest of all lines come first. Blank lines are passed over.
func Remembered(text string, credential vault.Credential) (Search, error) {
	lines, notes, err := parseLines(text, credential)
	if err != nil {
		return Search{}, err
	}
	c := newCandidates(limit.RememberedTries * 4 / 5) // the rest is kept for near misses
	for _, l := range lines {
		c.origin = l.notes()
		c.addSpellings(l.text, credential)
	}
	for _, add := range []func(l *line, rarity int){c.addVariations, c.addPairs} {
		for rarity := lowestRarity; rarity <= highestRarity; rarity++ {
			for _, l := range lines {
				c.origin = l.notes()
				add(l, rarity)
			}
		}
	}
	wasCut := c.isCut
	c.most, c.isCut = limit.RememberedTries, false
	c.addNearMissesOf(lines, credential)
	if wasCut || c.isCut {
		notes = append(notes, fault.Note("remembered-cut", limit.RememberedTries))
	}
	return Search{c.list, notes}, nil
}

func parseLines(text string, credential vault.Credential) (lines []*line, notes []vault.Note, err error) {
	if len(text) > limit.Passphrase {
		return nil, nil, fault.TooLarge("remembered-too-much", limit.RememberedLines, limit.Passphrase>>10)
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	for i, each := range strings.Split(text, "\n") {
		if trim(each) != "" {
			lines = append(lines, &line{number: i + 1, text: each})
		}
	}
	if len(lines) == 0 {
		return nil, nil, fault.Usage("remembered-nothing")
	}
	if len(lines) > limit.RememberedLines {
		return nil, nil, fault.TooLarge("remembered-too-much", limit.RememberedLines, limit.Passphrase>>10)
	}
	if credential == vault.Words { // these have one spelling, and near misses of their own
		return lines, nil, nil
	}
	for _, l := range lines {
		notes = append(notes, l.parse()...)
	}
	return lines, notes, nil
}

// parse finds the variations of a line, and says if some are left out.
func (l *line) parse() []vault.Note {
	if utf8.RuneCountInString(l.text) > longestEdited {
		return []vault.Note{fault.Note("remembered-long-line", l.number, longestEdited)}
	}
	l.phrase = parsePhrase(norm.NFC.String(trim(l.text)))
	l.series = l.phrase.variations()
	var notes []vault.Note
	if strings.Count(l.text, unknown) > 2 {
		notes = append(notes, fault.Note("remembered-many-unknown", l.number))
	}
	if l.phrase.hasUnknownOfOtherScript() {
		notes = append(notes, fault.Note("remembered-other-script", l.number))
	}
	return notes
}

func (l *line) notes() []vault.Note { return []vault.Note{fault.Note("remembered-line", l.number)} }

// within gives the places of the variations that have this rarity. Twice as far down a series is half as likely.
func (s series) within(rarity int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if rarity < s.rarity {
			return
		}
		end := int64(1) << (rarity - s.rarity)
		for i := end / 2; i < min(end, int64(s.count)); i++ {
			if !yield(int(i)) {
				return
			}
		}
	}
}

func (c *candidates) addVariations(l *line, rarity int) {
	for _, s := range l.series {
		for i := range s.within(rarity) {
			if c.isCut {
				return
			}
			p := l.phrase.clone()
			s.apply(p, i)
			before := len(c.list)
			c.addForms(p.String(), s.note)
			if len(c.list) > before && len(l.likeliest) < likeliestOfLine {
				l.likeliest = append(l.likeliest, c.list[before])
			}
		}
	}
}

func (c *candidates) addPairs(l *line, rarity int) {
	for _, first := range l.series {
		for _, second := range l.series {
			if first.aspect < second.aspect && !c.isCut {
				c.addPairsOf(l, first, second, rarity)
			}
		}
	}
}

func (c *candidates) addPairsOf(l *line, first, second series, rarity int) {
	lowest := max(first.rarity, rarity-second.rarity-combinedBits)
	for ofFirst := lowest; ofFirst <= first.rarity+combinedBits; ofFirst++ {
		for i := range first.within(ofFirst) {
			for j := range second.within(rarity - ofFirst) {
				p := l.phrase.clone()
				first.apply(p, i)
				second.apply(p, j)
				c.addForms(p.String(), first.note, second.note)
			}
		}
	}
}

func (c *candidates) addNearMissesOf(lines []*line, credential vault.Credential) {
	forEachLine := func(add func(text string)) {
		for _, l := range lines {
			if c.origin = l.notes(); !c.isCut {
				add(l.text)
			}
		}
	}
	if credential == vault.Words {
		forEachLine(func(text string) { c.addNearMisses(text, credential) })
		return
	}
	addCommon := func(text string) {
		c.addEncodings(norm.NFC.String(text), credential)
		c.addCommonMistakes(text)
	}
	forEachLine(addCommon)
	forEachLine(c.addMissingCharacters)
	for place := range likeliestOfLine {
		for _, l := range lines {
			if place < len(l.likeliest) && !c.isCut {
				c.origin = l.likeliest[place].Changes
				addCommon(l.likeliest[place].Text)
			}
		}
	}
}
