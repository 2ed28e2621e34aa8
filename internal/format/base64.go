package format

import (
	"bytes"
	"slices"

	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// NearNoise returns the letters of a base64 text around offset at of its decoded bytes. If the plaintext turns to noise
// at that offset, the damage is among these letters. offsetOf gives a letter's offset in the file.
func NearNoise(at int, offsetOf func(letter int) int64) repair.Span {
	const before, after = 12, 20 // noise can pass for text at first, and CBC spoils a block from its start
	return repair.Span{Start: offsetOf(max(at-before, 0) * 4 / 3), End: offsetOf((at + after) * 4 / 3)}
}

// DecryptAroundHoles decrypts what is left of a JSON string of base64. Some apps write each slash as two bytes, so a
// hole hides fewer letters than it has bytes.
// Each possible number of letters is tried, until the data after the hole decrypts to text.
func DecryptAroundHoles(stored []byte, decrypt func(ciphertext []byte) []byte) []byte {
	const shortestHole, mostHoles, mostSlashes, enough = 16, 8, 256, 256
	letters := bytes.Clone(stored)
	end := 0
	for range mostHoles {
		ahead := bytes.Index(letters[end:], bytes.Repeat([]byte{jsontree.Wiped}, shortestHole))
		if ahead < 0 {
			break
		}
		start := end + ahead
		end = len(letters) - len(bytes.TrimLeft(letters[start:], string(jsontree.Wiped)))
		for slashes := range min((end-start)/4, mostSlashes) {
			tried := slices.Concat(letters[:end-slashes], letters[end:min(end+enough, len(letters))])
			plain := decrypt(text.DamagedBase64(tried, text.Base64Standard))
			if repair.LooksDecrypted(plain[max(len(plain)-enough*3/4, 0):]) {
				letters = slices.Delete(letters, end-slashes, end)
				end -= slashes
				break
			}
		}
	}
	return decrypt(text.DamagedBase64(letters, text.Base64Standard))
}
