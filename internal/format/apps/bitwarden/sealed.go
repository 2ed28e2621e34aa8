package bitwarden

import (
	"bytes"
	"crypto/aes"
	"crypto/hmac"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// sealed is an encrypted string, 2.IV|CIPHERTEXT|MAC. It is empty if not even its start parses.
type sealed struct {
	iv, ciphertext, mac []byte

	value   jsontree.Value
	letters []byte // of the ciphertext
	start   int    // of those, within the string
}

func decode(letters []byte, _ int) []byte { return text.DamagedBase64(letters, text.Base64Standard) }

func parseSealed(value jsontree.Value) sealed {
	stored, hasPrefix := bytes.CutPrefix(value.Bytes(), []byte(sealedPrefix))
	iv, rest, _ := bytes.Cut(stored, []byte("|"))
	letters, mac, _ := bytes.Cut(rest, []byte("|")) // the MAC finds what is missing
	s := sealed{iv: decode(iv, 0), ciphertext: decode(letters, 0), mac: decode(mac, 0), value: value, letters: letters}
	s.start = len(sealedPrefix) + len(stored) - len(rest)
	if !hasPrefix || len(s.iv) != aes.BlockSize {
		return sealed{}
	}
	return s
}

func (s sealed) authentic(macKey []byte) bool {
	return hmac.Equal(crypt.HMAC(macKey, slices.Concat(s.iv, s.ciphertext)), s.mac)
}

func (s sealed) decrypt(encKey []byte) []byte { return crypt.DecryptCBC(encKey, s.iv, s.ciphertext) }

// fits tests keys on the content, for when the string that is meant for that is damaged.
func (s sealed) fits(test repair.KeyTest, encKey, macKey []byte) bool {
	if test.RulesOut(s.ciphertext, func(start []byte) []byte { return crypt.DecryptCBC(encKey, s.iv, start) }) {
		return false
	}
	return s.authentic(macKey) || s.looksDecrypted(encKey)
}

// looksDecrypted shows a right key where one hole has spoilt both of a file's strings.
func (s sealed) looksDecrypted(encKey []byte) bool {
	const enough = 4 << 10
	s.ciphertext = s.ciphertext[:min(len(s.ciphertext), enough)]
	return s.iv != nil && repair.LooksDecrypted(s.decrypt(encKey))
}

// clue points to where the plaintext turns to noise. The IV and the MAC count as the file's header.
func (s sealed) clue(file, encKey, macKey []byte) repair.Clue {
	offsetOf := func(letter int) int64 { return s.value.OffsetIn(file, s.start+letter) }
	noise := func() int { return text.SoundLength(s.decrypt(encKey)) }
	hashed := func() *repair.Hashed {
		if len(s.ciphertext)%aes.BlockSize != 0 || len(s.mac) == 0 {
			return nil
		}
		return &repair.Hashed{
			Hash: crypt.SHA256, Key: macKey, Before: s.iv, Sum: s.mac,
			Covered: repair.Span{End: int64(len(s.ciphertext))},
			Stored:  s.letters, Likeliest: noise() * 4 / 3, OffsetOf: offsetOf,
			Decode: decode, Alphabet: text.Base64Standard,
		}
	}
	near := func() []repair.Span {
		const macLetters = 48
		mac := repair.Span{Start: offsetOf(len(s.letters)), End: offsetOf(len(s.letters) + macLetters)}
		return []repair.Span{format.NearNoise(noise(), offsetOf), mac}
	}
	start := s.value.OffsetIn(file, 0)
	span := repair.Span{Start: start, End: start + int64(len(s.value.Raw))}
	return repair.Clue{Span: span, Hashed: hashed, Near: near}
}
