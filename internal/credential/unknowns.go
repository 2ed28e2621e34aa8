package credential

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"rescate/internal/outcome/fault"
)

// mostFillings allows any character in two places, a letter in three, or a digit in four.
const mostFillings = 40_000

func (p phrase) unknowns() (all []series) {
	var likely, possible [][]rune
	for _, part := range p.parts {
		for range strings.Count(part, unknown) {
			likely = append(likely, []rune(likelyIn(part)))
			possible = append(possible, []rune(lettersOf(part)+anyCharacter))
		}
		all = append(all, years(part)...)
	}
	for i, alphabets := range [][][]rune{likely, possible} {
		if count := countFillings(alphabets); 1 < count && count <= mostFillings {
			fill := func(p *phrase, i int) { p.fill(alphabets, i) }
			all = append(all, series{ofUnknowns, 3*i - 3, fault.Note("varied-unknown"), count, fill})
		}
	}
	return all
}

func likelyIn(part string) string {
	switch {
	case isNumber(part):
		return digits
	case part == strings.ToUpper(part):
		return strings.ToUpper(cmp.Or(lettersOf(part), lowerCase))
	}
	return cmp.Or(lettersOf(part), lowerCase)
}

// otherAlphabets are tried for an unknown character in a word that has one of their letters.
var otherAlphabets = []string{
	"оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъёіїєґў",
	"αοιετσνηυρπκμλωδγχθφβξζψςάέήίόύώ",
	"אבגדהוזחטיכלמנסעפצקרשתךםןףץ",
	"ابتثجحخدذرزسشصضطظعغفقكلمنهويىةءأإآ",
}

func lettersOf(word string) string {
	for _, alphabet := range otherAlphabets {
		if strings.ContainsAny(strings.ToLower(word), alphabet) {
			return alphabet
		}
	}
	return ""
}

// hasUnknownOfOtherScript spots a word whose letters are never tried for its unknown character.
func (p phrase) hasUnknownOfOtherScript() bool {
	isNotLatin := func(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r) }
	return slices.ContainsFunc(p.parts, func(part string) bool {
		return strings.Contains(part, unknown) && strings.ContainsFunc(part, isNotLatin) && lettersOf(part) == ""
	})
}

// years fills a number such as 19?? or ???? with each year that it can be.
func years(part string) []series {
	if !isNumber(part) || strings.Count(part, unknown) < 2 {
		return nil
	}
	fitting := slices.DeleteFunc(around(recentYear, firstYear, lastYear, 4), func(year string) bool {
		fits, _ := path.Match(part, year) // there, too, "?" is any one character
		return !fits
	})
	fill := func(p *phrase, year string) { p.parts[slices.Index(p.parts, part)] = year }
	return []series{seriesOf(ofUnknowns, -3, fault.Note("varied-unknown"), fitting, fill)}
}

func countFillings(alphabets [][]rune) int {
	count := 1
	for _, alphabet := range alphabets {
		count = min(count*len(alphabet), mostFillings+1)
	}
	return count
}

// fill replaces each unknown character. The digits of choice say with which, each in its own alphabet.
func (p *phrase) fill(alphabets [][]rune, choice int) {
	for at, part := range p.parts {
		pieces := strings.Split(part, unknown)
		p.parts[at] = pieces[0]
		for _, piece := range pieces[1:] {
			alphabet := alphabets[0]
			p.parts[at] += string(alphabet[choice%len(alphabet)]) + piece
			choice /= len(alphabet)
			alphabets = alphabets[1:]
		}
	}
}
