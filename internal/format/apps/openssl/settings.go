package openssl

import (
	"context"
	"crypto/aes"
	"crypto/des"
	"fmt"
	"strings"

	"golang.org/x/crypto/blowfish" //nolint:staticcheck // existing files use it

	"rescate/internal/crypt"
)

// A derivation gives a key, and the IV after it.
type derivation struct {
	hash       crypt.Hash
	iterations uint64 // of PBKDF2; 0 stands for the old derivation
}

// derivedSize is enough for every cipher, so each derivation runs once for all of them.
const derivedSize = 48

const defaultIterations = 10_000

// usualIterations are those that scripts and guides tend to choose.
var usualIterations = []uint64{defaultIterations, 100_000, 200_000, 600_000, 1_000_000}

// derivations lists what to try, the likeliest first. A count that the user has named replaces all the others.
// A long shot is one of many passphrases, and so gets only the quick ones.
func derivations(named uint64, isLongShot bool) (all []derivation) {
	if named > 0 {
		return []derivation{{crypt.SHA256, named}, {crypt.SHA512, named}, {crypt.SHA1, named}}
	}
	all = []derivation{{hash: crypt.SHA256}, {hash: crypt.MD5}, {hash: crypt.SHA1}, {hash: crypt.SHA512}}
	for _, count := range usualIterations {
		if count == defaultIterations || !isLongShot {
			all = append(all, derivation{crypt.SHA256, count}, derivation{crypt.SHA512, count})
		}
	}
	return all
}

func (d derivation) derive(ctx context.Context, deriver crypt.Deriver, passphrase, salt []byte) ([]byte, error) {
	if d.iterations == 0 {
		return crypt.BytesToKey(d.hash, passphrase, salt, derivedSize), ctx.Err()
	}
	kdf := crypt.PBKDF2{Hash: d.hash, Iterations: d.iterations, Salt: salt, Size: derivedSize}
	return kdf.Key(ctx, deriver, passphrase)
}

// options spells the derivation as the command takes it.
func (d derivation) options() string {
	digest := "-md " + strings.ToLower(strings.ReplaceAll(string(d.hash), "-", ""))
	if d.iterations == 0 {
		return digest
	}
	return fmt.Sprintf("%s -pbkdf2 -iter %d", digest, d.iterations)
}

// A blockCipher runs in CBC mode.
type blockCipher struct {
	option             string
	keySize, blockSize int
	withKey            func(key []byte) crypt.CBC
}

var ciphers = []blockCipher{
	{"-aes-256-cbc", 32, aes.BlockSize, crypt.AESCBC},
	{"-aes-128-cbc", 16, aes.BlockSize, crypt.AESCBC},
	{"-aes-192-cbc", 24, aes.BlockSize, crypt.AESCBC},
	{"-des3", 24, des.BlockSize, tripleDES},
	{"-bf", 16, blowfish.BlockSize, blowfishCBC},
}

func tripleDES(key []byte) crypt.CBC {
	block, _ := des.NewTripleDESCipher(key) // the key has the right size
	return crypt.InCBC(block)
}

func blowfishCBC(key []byte) crypt.CBC {
	block, _ := blowfish.NewCipher(key) // the key has the right size
	return crypt.InCBC(block)
}
