package crypt

import (
	"crypto/hmac"
	"crypto/sha256"
	"hash"
	"slices"
)

// SumWithMiddle returns a function that gives the SHA-256 of before ‖ middle ‖ after for any
// middle, or its HMAC if there is a key. It hashes before only once. Calls must not overlap.
func SumWithMiddle(key, before, after []byte) func(middle []byte) []byte {
	// A call into the host costs too much for less.
	const smallestForHost = 64 << 10
	if key != nil && fast.HMAC != nil && len(after) >= smallestForHost {
		whole := slices.Clone(before)
		return func(middle []byte) []byte {
			whole = append(whole[:len(before)], middle...)
			whole = append(whole, after...)
			return HMAC(key, whole)
		}
	}
	start := sha256.New()
	if key != nil {
		start = hmac.New(sha256.New, key)
	}
	start.Write(before)
	return func(middle []byte) []byte {
		state := must(start.(hash.Cloner).Clone())
		state.Write(middle)
		state.Write(after)
		return state.Sum(nil)
	}
}
