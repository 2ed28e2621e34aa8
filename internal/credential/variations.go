package credential

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// An aspect is what a variation changes. Two variations combine if their aspects differ, and apply in this order.
type aspect int

const (
	ofUnknowns aspect = iota
	ofOrder
	ofNumber
	ofCapitals
	ofSeparators
	ofLastMark
)

// A series is the variations of one kind, for one line. The likeliest comes first.
type series struct {
	aspect aspect
	// rarity is about how many times less likely its first variation is than the likeliest of all, as a power of 2.
	rarity int
	note   vault.Note
	count  int
	apply  func(p *phrase, i int)
}

// seriesOf makes a series with one variation for each choice.
func seriesOf[T any](a aspect, rarity int, note vault.Note, choices []T, apply func(p *phrase, choice T)) series {
	return series{a, rarity, note, len(choices), func(p *phrase, i int) { apply(p, choices[i]) }}
}

// variations lists every series of a phrase, by aspect.
func (p phrase) variations() []series {
	if len(p.parts) == 0 {
		return nil
	}
	return slices.Concat(p.unknowns(), p.orders(), p.numbers(), p.capitals(), p.separators(), p.lastMark())
}

func (p phrase) orders() []series {
	reorder := func(p *phrase, order []byte) {
		before := slices.Clone(p.parts)
		for to, from := range order {
			p.parts[to] = before[from]
		}
	}
	return []series{seriesOf(ofOrder, 1, fault.Note("varied-order"), otherOrders(len(p.parts)), reorder)}
}

// otherOrders lists the orders of count parts, by how many parts must be moved. Up to six parts it has them all.
func otherOrders(count int) [][]byte {
	const mostOrders = 720
	first := make([]byte, count)
	for i := range first {
		first[i] = byte(i)
	}
	orders := [][]byte{first}
	seen := map[string]bool{string(first): true}
	for next := 0; next < len(orders) && len(orders) < mostOrders; next++ {
		for _, order := range oneMoveFrom(orders[next]) {
			if !seen[string(order)] && len(orders) < mostOrders {
				seen[string(order)] = true
				orders = append(orders, order)
			}
		}
	}
	return orders[1:]
}

// oneMoveFrom swaps two parts, or moves one. Short ways come first.
func oneMoveFrom(order []byte) (others [][]byte) {
	const farthest = 12
	moved := func(from, to int) []byte {
		rest := slices.Delete(slices.Clone(order), from, from+1)
		return slices.Insert(rest, to, order[from])
	}
	for distance := 1; distance <= farthest; distance++ {
		for left := range len(order) - distance {
			right := left + distance
			swapped := slices.Clone(order)
			swapped[left], swapped[right] = order[right], order[left]
			others = append(others, swapped, moved(left, right), moved(right, left))
		}
	}
	return others
}

// A casing gives a word its case. The first word is at place 0, and numbers do not count.
type casing func(word string, place int) string

func (p phrase) capitals() []series {
	casings := []casing{
		func(word string, _ int) string { return capitalised(word) },
		func(word string, place int) string { return capitalisedIf(place == 0, word) },
		func(word string, _ int) string { return strings.ToLower(word) },
		func(word string, _ int) string { return strings.ToUpper(word) },
		func(word string, place int) string { return capitalisedIf(place > 0, word) },
	}
	for _, change := range []func(string) string{withOtherInitial, strings.ToUpper} {
		for chosen := range p.parts {
			casings = append(casings, onlyAt(chosen, change))
		}
	}
	return []series{seriesOf(ofCapitals, 0, fault.Note("varied-capitals"), casings, (*phrase).recase)}
}

func onlyAt(chosen int, change func(string) string) casing {
	return func(word string, place int) string {
		if place == chosen {
			return change(word)
		}
		return word
	}
}

func (p *phrase) recase(change casing) {
	place := 0
	for i, part := range p.parts {
		if !isNumber(part) {
			p.parts[i] = change(part, place)
			place++
		}
	}
}

func capitalised(word string) string {
	first, size := utf8.DecodeRuneInString(word)
	return string(unicode.ToUpper(first)) + strings.ToLower(word[size:])
}

func capitalisedIf(isWanted bool, word string) string {
	if isWanted {
		return capitalised(word)
	}
	return strings.ToLower(word)
}

func withOtherInitial(word string) string {
	first, size := utf8.DecodeRuneInString(word)
	return string(swapCase(first)) + word[size:]
}

var usualSeparators = []string{"", " ", "-", "_", ".", ",", "+", "/", "*", "#", "@"}

func (p phrase) separators() []series {
	note := fault.Note("varied-separators")
	everywhere := func(p *phrase, separator string) { p.separate(separator, separator) }
	betweenWords := func(p *phrase, separator string) { p.separate(separator, "") }
	besideNumbers := func(p *phrase, separator string) {
		for i := range p.gaps {
			if p.isBesideNumber(i) {
				p.gaps[i] = separator
			}
		}
	}
	return []series{
		seriesOf(ofSeparators, 0, note, usualSeparators, everywhere),
		seriesOf(ofSeparators, 2, note, usualSeparators, betweenWords),
		seriesOf(ofSeparators, 2, note, usualSeparators, besideNumbers),
	}
}

func (p *phrase) separate(betweenWords, besideNumbers string) {
	for i := range p.gaps {
		p.gaps[i] = betweenWords
		if p.isBesideNumber(i) {
			p.gaps[i] = besideNumbers
		}
	}
}

func (p phrase) lastMark() []series {
	const mark = "!"
	setTail := func(p *phrase, tail string) { p.tail = tail }
	if shorter, hasMark := strings.CutSuffix(p.tail, mark); hasMark {
		return []series{seriesOf(ofLastMark, 1, fault.Note("varied-mark-dropped"), []string{shorter}, setTail)}
	}
	return []series{seriesOf(ofLastMark, 1, fault.Note("varied-mark-added"), []string{p.tail + mark}, setTail)}
}
