package crypt

import (
	"crypto/hmac"
	"hash"
	"slices"
)

// sumWithMiddle returns a function that gives the hash of before ‖ middle ‖ after for any
// middle, or its HMAC if there is a key. It hashes before only once. Calls must not overlap.
func sumWithMiddle(name Hash, key, before, after []byte) func(middle []byte) []byte {
	// For less data than this, a call into the host costs more than it saves.
	const smallestForHost = 64 << 10
	if key != nil && name == SHA256 && fast.HMAC != nil && len(after) >= smallestForHost {
		whole := slices.Clone(before)
		return func(middle []byte) []byte {
			whole = append(whole[:len(before)], middle...)
			whole = append(whole, after...)
			return HMAC(key, whole)
		}
	}
	start := name.New()
	if key != nil {
		start = hmac.New(name.New, key)
	}
	start.Write(before)
	return func(middle []byte) []byte {
		state := must(start.(hash.Cloner).Clone())
		state.Write(middle)
		state.Write(after)
		return state.Sum(nil)
	}
}
