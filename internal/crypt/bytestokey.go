package crypt

// BytesToKey is OpenSSL's old derivation, with its usual single round. It costs next to nothing.
func BytesToKey(hash Hash, password, salt []byte, size int) []byte {
	var key, digest []byte
	for len(key) < size {
		digest = hash.Sum(digest, password, salt)
		key = append(key, digest...)
	}
	return key[:size]
}
