package cards

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"rescate/internal/crypt/slip39"
	"rescate/internal/outcome/fault"
)

// typedWords ignores capitals, and the numbers and commas that people put between words.
func typedWords(typed string) []string {
	return strings.FieldsFunc(strings.ToLower(typed), func(r rune) bool { return !unicode.IsLetter(r) })
}

// Recognise returns the whole word for each word that was typed, or "" for one that no card has.
func Recognise(typed string) (words []string) {
	for _, start := range typedWords(typed) {
		spelt := ""
		if word, isKnown := slip39.Find(start); isKnown {
			spelt = word.String()
		}
		words = append(words, spelt)
	}
	return words
}

// LookLikeCards reports whether a text that was given as a passphrase is mostly the words of a card.
func LookLikeCards(typed string) bool {
	words := Recognise(typed)
	known := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "" })
	return len(known) >= WordsOnACard*3/4 && len(known) >= len(words)*3/4
}

// Split returns the cards in a text. It goes by the count of words where that fits,
// because a card may be wrapped over several lines.
func Split(typed string) (cards []string) {
	all := typedWords(typed)
	if len(all)%WordsOnACard == 0 {
		for words := range slices.Chunk(all, WordsOnACard) {
			cards = append(cards, strings.Join(words, " "))
		}
		return cards
	}
	if len(all) < WordsOnACard*3/2 {
		return []string{typed}
	}
	isBlank := func(line string) bool { return len(typedWords(line)) == 0 }
	return slices.DeleteFunc(strings.Split(typed, "\n"), isBlank)
}

func readCard(typed string) (slip39.Share, error) {
	var words []slip39.Word
	for i, start := range typedWords(typed) {
		word, isKnown := slip39.Find(start)
		if !isKnown {
			return slip39.Share{}, fault.Wrong("card-word-unknown", i+1)
		}
		words = append(words, word)
	}
	if len(words) != WordsOnACard {
		return slip39.Share{}, fault.Wrong("card-word-count", len(words), WordsOnACard)
	}
	share, err := slip39.Decode(words)
	if err == nil {
		return share, nil
	}
	if at, isFound := slip39.WrongWord(words); isFound && errors.Is(err, slip39.ErrChecksum) {
		return slip39.Share{}, fault.Wrong("card-word-wrong", at+1)
	}
	return slip39.Share{}, fault.Wrong("card-words-wrong")
}
