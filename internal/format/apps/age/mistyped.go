package age

import (
	"bytes"
	"slices"

	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

const keyLetters = "QPZRY9X8GF2TVDW0S3JN54KHCE6MUA7L1-" // Bech32's, and the two others in a key's prefix

// mistypedKeys returns the words that look like a key and fail its checksum.
func mistypedKeys(key format.Key) (words [][]rune) {
	const shortest, longest, most = 74, 80, 8
	keys := key.Passphrase
	if key.File != nil {
		keys = text.Decode(key.File)
	}
	for word := range bytes.FieldsSeq(keys) {
		letters := []rune(string(bytes.ToUpper(word)))
		looksLikeOne := len(letters) >= shortest && len(letters) <= longest && slices.Contains(letters, '-')
		if looksLikeOne && parseKey(word) == nil && len(words) < most {
			words = append(words, letters)
		}
	}
	return words
}

func hasMistypedKey(key format.Key) bool { return mistypedKeys(key) != nil }

// nearMisses puts right one wrong character in a key. Only one change can make its checksum hold.
func nearMisses(key format.Key) (misses []format.NearMiss) {
	for _, letters := range mistypedKeys(key) {
		for at, typed := range letters {
			for _, letters[at] = range keyLetters {
				if word := []byte(string(letters)); parseKey(word) != nil {
					change := fault.Note("slip-key-character", at+1)
					misses = append(misses, format.NearMiss{Key: format.Key{File: word}, Change: change})
				}
			}
			letters[at] = typed
		}
	}
	return misses
}
