package pgp

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"fmt"

	"github.com/ProtonMail/go-crypto/eax"
	"github.com/ProtonMail/go-crypto/ocb"
	"golang.org/x/crypto/blowfish" //nolint:staticcheck // existing files use it
	"golang.org/x/crypto/cast5"    //nolint:staticcheck // existing files use it
	"golang.org/x/crypto/twofish"  //nolint:staticcheck // existing files use it

	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
)

// A blockCipher with no constructor can only be named.
type blockCipher struct {
	name               string
	keySize, blockSize int
	new                func(key []byte) (cipher.Block, error)
}

const cipherIDEA = 1

var ciphers = map[byte]blockCipher{
	cipherIDEA: {"IDEA", 16, 8, nil},
	2:          {"3DES", 24, 8, des.NewTripleDESCipher},
	3:          {"CAST5", 16, 8, func(key []byte) (cipher.Block, error) { return cast5.NewCipher(key) }},
	4:          {"Blowfish", 16, 8, func(key []byte) (cipher.Block, error) { return blowfish.NewCipher(key) }},
	7:          {"AES-128", 16, 16, aes.NewCipher},
	8:          {"AES-192", 24, 16, aes.NewCipher},
	9:          {"AES-256", 32, 16, aes.NewCipher},
	10:         {"Twofish", 32, 16, func(key []byte) (cipher.Block, error) { return twofish.NewCipher(key) }},
	11:         {"Camellia-128", 16, 16, nil},
	12:         {"Camellia-192", 24, 16, nil},
	13:         {"Camellia-256", 32, 16, nil},
}

func cipherNumbered(id byte) (blockCipher, error) {
	c, isKnown := ciphers[id]
	switch {
	case !isKnown:
		return c, unknown("cipher", id)
	case c.new == nil:
		return c, fault.RuleOut(fault.Repair, fault.Unsupported("pgp-cipher", c.name))
	}
	return c, nil
}

func unknown(what string, id byte) error {
	return fault.Unsupported("unknown-setting", "OpenPGP", fmt.Sprint(what, " ", id))
}

var hashes = map[byte]crypt.Hash{
	1: crypt.MD5, 2: crypt.SHA1, 3: crypt.RIPEMD160,
	8: crypt.SHA256, 9: crypt.SHA384, 10: crypt.SHA512, 11: crypt.SHA224,
}

// A mode makes an AEAD of a cipher with blocks of 16 bytes.
type mode struct {
	name      string
	nonceSize int
	new       func(cipher.Block) (cipher.AEAD, error)
}

var modes = map[byte]mode{
	1: {"EAX", 16, eax.NewEAX},
	2: {"OCB", 15, ocb.NewOCB},
	3: {"GCM", 12, cipher.NewGCM},
}

// A suite is a cipher, and perhaps a mode in place of CFB.
type suite struct {
	blockCipher
	mode *mode
}

func suiteNumbered(cipherID, modeID byte) (suite, error) {
	c, err := cipherNumbered(cipherID)
	if err != nil {
		return suite{}, err
	}
	m, isKnown := modes[modeID]
	if !isKnown || c.blockSize != aes.BlockSize {
		return suite{}, unknown("mode", modeID)
	}
	return suite{c, &m}, nil
}

func (s suite) String() string {
	if s.mode == nil {
		return s.name + "-CFB"
	}
	return s.name + "-" + s.mode.name
}

func (s suite) aead(key []byte) (cipher.AEAD, error) {
	block, err := s.new(key)
	if err != nil {
		return nil, err
	}
	return s.mode.new(block)
}

// cfb starts OpenPGP's old mode. It authenticates nothing.
func cfb(block cipher.Block, iv []byte) cipher.Stream {
	return cipher.NewCFBDecrypter(block, iv) //nolint:staticcheck // the format demands it
}
