package slip39

import "slices"

const checksumWords = 3

// generator is that of RS1024, the standard's Reed-Solomon code.
var generator = [wordBits]uint32{
	0xe0e040, 0x1c1c080, 0x3838100, 0x7070200, 0xe0e0009, 0x1c0c2412, 0x38086c24, 0x3090fc48, 0x21b1f890, 0x3f3f120,
}

// remainder is 1 for words that end in their checksum.
func remainder(words []Word) uint32 {
	label := "shamir"
	if isExtendable(words) {
		label = "shamir_extendable"
	}
	state := uint32(1)
	for _, letter := range []byte(label) {
		state = absorb(state, Word(letter))
	}
	for _, word := range words {
		state = absorb(state, word)
	}
	return state
}

func absorb(state uint32, word Word) uint32 {
	const keptBits = 2 * wordBits
	top := state >> keptBits
	state = (state&(1<<keptBits-1))<<wordBits ^ uint32(word)
	for bit, term := range generator {
		if top>>bit&1 == 1 {
			state ^= term
		}
	}
	return state
}

// isExtendable reads the flag that follows the 15 bits of the identifier.
func isExtendable(words []Word) bool { return words[1]>>4&1 == 1 }

func withChecksum(words []Word) []Word {
	sum := remainder(append(slices.Clone(words), make([]Word, checksumWords)...)) ^ 1
	for i := checksumWords - 1; i >= 0; i-- {
		words = append(words, Word(sum>>(i*wordBits)%wordCount))
	}
	return words
}

// WrongWord returns the index of the one word that makes the checksum fail, if one word explains it.
// It does not return the right word: the standard warns that a corrected share may be a wrong one.
func WrongWord(words []Word) (index int, isFound bool) {
	if len(words) < shortestShare {
		return 0, false
	}
	trial := slices.Clone(words)
	for i, typed := range words {
		for other := range Word(wordCount) {
			trial[i] = other
			if other != typed && remainder(trial) == 1 {
				return i, true
			}
		}
		trial[i] = typed
	}
	return 0, false
}
