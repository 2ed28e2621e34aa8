package gocryptfs

import (
	"crypto/aes"
	"encoding/base64"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rfjakob/eme"

	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
)

const (
	ivSize      = aes.BlockSize
	longestName = 128 * aes.BlockSize // EME takes no more
)

// decodeName returns the whole blocks that encoded stands for, or nil.
func decodeName(encoded string) []byte {
	encoded = strings.TrimRight(encoded, "=")
	size := base64.RawURLEncoding.DecodedLen(len(encoded))
	if size == 0 || size%aes.BlockSize != 0 || size > longestName {
		return nil
	}
	sealed, err := base64.RawURLEncoding.Strict().DecodeString(encoded)
	if err != nil || len(sealed) != size {
		return nil
	}
	return sealed
}

// A namer decrypts the names of one folder.
type namer struct {
	cipher *eme.EMECipher
	// stored are the IVs that the folder holds. guessed are those of a reverse backup, and of a vault with none.
	stored, guessed [][]byte
	long            map[string]string // encoded names, by their hash
}

// newNamer takes the folder's encrypted path from the root.
func newNamer(cipher *eme.EMECipher, storedPath string) *namer {
	derived := crypt.SHA256.Sum([]byte(storedPath + "\x00DIRIV"))[:ivSize]
	return &namer{cipher: cipher, guessed: [][]byte{derived, make([]byte, ivSize)}, long: map[string]string{}}
}

func (n *namer) addLongName(encoded string) {
	n.long[base64.RawURLEncoding.EncodeToString(crypt.SHA256.Sum([]byte(encoded)))] = encoded
}

// name returns nothing where it is lost.
func (n *namer) name(stored string) (name, mark string) {
	if isOwnName(stored) {
		byHash := func(hash string) string { return n.lenient(n.long[strings.TrimRight(hash, "=")]) }
		name, mark = cloud.Unmark(stored, byHash)
		return name, strings.NewReplacer(ownPrefix, "", ".longname", "").Replace(mark)
	}
	if name = n.lenient(stored); name != "" {
		return name, ""
	}
	return cloud.Unmark(stored, n.strict)
}

// strict wants UTF-8. No tag covers a name, and one wrong IV in 256 leaves good padding.
func (n *namer) strict(encoded string) string {
	return n.decrypt(encoded, slices.Concat(n.stored, n.guessed), func(name string) bool {
		return utf8.ValidString(name) && isName(name)
	})
}

// lenient also takes a name in an older encoding, under an IV that is no guess.
func (n *namer) lenient(encoded string) string {
	if name := n.strict(encoded); name != "" {
		return name
	}
	return n.decrypt(encoded, n.stored, func(name string) bool {
		return isName(name) && !strings.ContainsFunc(name, unicode.IsControl)
	})
}

func (n *namer) decrypt(encoded string, ivs [][]byte, isPlausible func(name string) bool) string {
	sealed := decodeName(encoded)
	if sealed == nil {
		return ""
	}
	for _, iv := range ivs {
		if name, isPadded := crypt.Unpad(n.cipher.Decrypt(iv, sealed)); isPadded && isPlausible(string(name)) {
			return string(name)
		}
	}
	return ""
}

func isName(name string) bool {
	return name != "." && name != ".." && !strings.ContainsAny(name, "/\x00")
}
