package crypt

import (
	"crypto/hmac"
	"crypto/sha256"
	"slices"
)

// openCTRMAC opens messages of the cipher CTRMAC.
func openCTRMAC(key []byte, messages []Message) {
	checks := make([]Job, len(messages))
	for i, m := range messages {
		start := slices.Concat(m.Associated, m.Nonce)
		checks[i] = Job{Start: start, Input: m.Sealed[:len(m.Plain)], Output: make([]byte, sha256.Size)}
	}
	HMACSHA256.run(key[KeySize:], checks)

	var decryptions []Job
	for i, m := range messages {
		messages[i].Authentic = hmac.Equal(checks[i].Output, m.Sealed[len(m.Plain):])
		if messages[i].Authentic {
			decryptions = append(decryptions, Job{Start: m.Nonce, Input: checks[i].Input, Output: m.Plain})
		}
	}
	CTR.run(key[:KeySize], decryptions)
}
