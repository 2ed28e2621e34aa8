// Package otp reads and makes one-time codes: HOTP (RFC 4226), TOTP (RFC 6238) and Steam's.
package otp

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"hash"
	"slices"

	"rescate/core/vault"
)

// The settings that every program assumes where none are given.
const (
	DefaultAlgorithm = "SHA1"
	DefaultDigits    = 6
	DefaultPeriod    = 30
	steamDigits      = 5
)

var hashes = map[string]func() hash.Hash{
	"SHA1":   sha1.New,
	"SHA224": sha256.New224,
	"SHA256": sha256.New,
	"SHA384": sha512.New384,
	"SHA512": sha512.New,
}

// HasRareAlgorithm reports whether a code uses a hash that RFC 6238 does not name.
// Most programs lack those, and many then use SHA-1 without a word.
func HasRareAlgorithm(c vault.Code) bool { return c.Algorithm == "SHA224" || c.Algorithm == "SHA384" }

// At returns the code for a Unix time, which one that goes by a counter ignores.
func At(c vault.Code, seconds int64) string {
	counter := c.Counter
	if c.Period > 0 {
		counter = uint64(max(seconds, 0) / c.Period)
	}
	mac := hmac.New(hashes[c.Algorithm], c.Secret)
	mac.Write(binary.BigEndian.AppendUint64(nil, counter))
	sum := mac.Sum(nil)
	offset := sum[len(sum)-1] & 0xf
	number := binary.BigEndian.Uint32(sum[offset:]) & 0x7fffffff

	alphabet := "0123456789"
	if c.Steam {
		alphabet = "23456789BCDFGHJKMNPQRTVWXY"
	}
	code := make([]byte, c.Digits)
	for i := range code {
		code[i] = alphabet[number%uint32(len(alphabet))]
		number /= uint32(len(alphabet))
	}
	if !c.Steam {
		slices.Reverse(code)
	}
	return string(code)
}

// SecondsLeft returns how long the code for a Unix time lasts, or 0 for one that goes by a counter.
func SecondsLeft(c vault.Code, seconds int64) int64 {
	if c.Period == 0 {
		return 0
	}
	return c.Period - max(seconds, 0)%c.Period
}

// Same reports whether a and b are both there, and make the same codes.
func Same(a, b *vault.Code) bool {
	if a == nil || b == nil {
		return false
	}
	sameKey := bytes.Equal(a.Secret, b.Secret) && a.Algorithm == b.Algorithm
	sameSteps := a.Period == b.Period && a.Counter == b.Counter
	return sameKey && sameSteps && a.Digits == b.Digits && a.Steam == b.Steam
}
