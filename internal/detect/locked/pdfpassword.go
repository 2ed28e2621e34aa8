package locked

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/md5"
	"crypto/rc4"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"hash"
	"slices"
	"strconv"
)

// pdfPadding stands for an empty password.
const pdfPadding = "\x28\xbf\x4e\x5e\x4e\x75\x8a\x41\x64\x00\x4e\x56\xff\xfa\x01\x08" +
	"\x2e\x2e\x00\xb6\xd0\x68\x3e\x80\x2f\x0c\xa9\xfe\x64\x53\x69\x7a"

// opensWithNoPassword makes the test that every PDF reader makes before it asks (ISO 32000-2, 7.6.4).
// It decrypts nothing.
func opensWithNoPassword(settings map[string][]byte, id []byte) bool {
	const checkSize, saltSize = 32, 8
	check := settings["/U"]
	revision := pdfNumber(settings["/R"])
	switch {
	case string(settings["/Filter"]) != "/Standard", len(check) < checkSize:
		return false
	case revision <= 4:
		return bytes.HasPrefix(check, oldEmptyCheck(settings, id))
	case len(check) < checkSize+saltSize:
		return false
	}
	first := sha256.Sum256(check[checkSize : checkSize+saltSize])
	if revision == 5 {
		return bytes.HasPrefix(check, first[:])
	}
	return bytes.HasPrefix(check, hardenedEmptyHash(first[:]))
}

func pdfNumber(token []byte) int64 {
	value, _ := strconv.ParseInt(string(token), 10, 64) // a missing one counts as 0
	return value
}

// oldEmptyCheck returns the start of /U for an empty password, in revisions 2 to 4.
func oldEmptyCheck(settings map[string][]byte, id []byte) []byte {
	key := oldEmptyKey(settings, id)
	if pdfNumber(settings["/R"]) <= 2 {
		return withRC4(key, []byte(pdfPadding))
	}
	sum := md5.Sum(slices.Concat([]byte(pdfPadding), id))
	check := sum[:]
	for round := range byte(20) {
		roundKey := slices.Clone(key)
		for i := range roundKey {
			roundKey[i] ^= round
		}
		check = withRC4(roundKey, check)
	}
	return check
}

func oldEmptyKey(settings map[string][]byte, id []byte) []byte {
	const shortestKey, ownerSize = 5, 32
	revision := pdfNumber(settings["/R"])
	owner := settings["/O"]
	seed := slices.Concat([]byte(pdfPadding), owner[:min(len(owner), ownerSize)])
	seed = binary.LittleEndian.AppendUint32(seed, uint32(pdfNumber(settings["/P"])))
	seed = append(seed, id...)
	if revision == 4 && string(settings["/EncryptMetadata"]) == "false" {
		seed = append(seed, 0xff, 0xff, 0xff, 0xff)
	}
	sum := md5.Sum(seed)
	if revision <= 2 {
		return sum[:shortestKey]
	}
	size := min(max(pdfNumber(settings["/Length"])/8, shortestKey), md5.Size)
	if revision == 4 {
		size = md5.Size
	}
	for range 50 {
		sum = md5.Sum(sum[:size])
	}
	return sum[:size]
}

func withRC4(key, data []byte) []byte {
	stream, _ := rc4.NewCipher(key) // the key has 5 to 16 bytes
	result := make([]byte, len(data))
	stream.XORKeyStream(result, data)
	return result
}

// hardenedEmptyHash is algorithm 2.B, of revision 6, for an empty password.
func hardenedEmptyHash(key []byte) []byte {
	hashes := []func() hash.Hash{sha256.New, sha512.New384, sha512.New}
	for round := 1; ; round++ {
		block, _ := aes.NewCipher(key[:16]) // the key has the right size
		encrypted := bytes.Repeat(key, 64)
		cipher.NewCBCEncrypter(block, key[16:32]).CryptBlocks(encrypted, encrypted)
		sum := 0
		for _, b := range encrypted[:16] {
			sum += int(b)
		}
		next := hashes[sum%len(hashes)]()
		next.Write(encrypted)
		key = next.Sum(nil)
		if round >= 64 && int(encrypted[len(encrypted)-1]) <= round-32 {
			return key[:sha256.Size]
		}
	}
}
