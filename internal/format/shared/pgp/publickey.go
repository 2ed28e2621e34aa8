package pgp

import (
	"bytes"
	"crypto/ecdh"
	"encoding/binary"
	"math/big"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
)

// The algorithms of public keys that Rescate reads, and the one version of a key.
const (
	algorithmRSA  = 1
	algorithmECDH = 18
	keyVersion    = 4
)

// otherAlgorithms can encrypt, and are refused by name.
var otherAlgorithms = map[byte]string{
	8: "Kyber", 16: "ElGamal", 25: "X25519 (RFC 9580)", 26: "X448", 35: "ML-KEM", 36: "ML-KEM",
}

// algorithmNumbered treats the old number for RSA that only encrypts as RSA.
func algorithmNumbered(id byte) byte {
	const rsaToEncrypt = 2
	if id == rsaToEncrypt {
		return algorithmRSA
	}
	return id
}

func otherKind(name string) error {
	return fault.RuleOut(fault.AnyRemedy, fault.Unsupported("pgp-key-kind", name))
}

// A curve with no arithmetic can only be named.
type curve struct {
	name, oid  string // the name is GnuPG's
	arithmetic ecdh.Curve
	size       int    // of a private key
	usualKDF   string // the settings that GnuPG gives a new key
}

const curve25519 = "Curve25519"

var curves = []curve{
	{curve25519, "\x2b\x06\x01\x04\x01\x97\x55\x01\x05\x01", ecdh.X25519(), 32, "\x03\x01\x08\x07"},
	{"NIST P-256", "\x2a\x86\x48\xce\x3d\x03\x01\x07", ecdh.P256(), 32, "\x03\x01\x08\x07"},
	{"NIST P-384", "\x2b\x81\x04\x00\x22", ecdh.P384(), 48, "\x03\x01\x09\x08"},
	{"NIST P-521", "\x2b\x81\x04\x00\x23", ecdh.P521(), 66, "\x03\x01\x0a\x09"},
	{name: "brainpoolP256r1", oid: "\x2b\x24\x03\x03\x02\x08\x01\x01\x07"},
	{name: "brainpoolP384r1", oid: "\x2b\x24\x03\x03\x02\x08\x01\x01\x0b"},
	{name: "brainpoolP512r1", oid: "\x2b\x24\x03\x03\x02\x08\x01\x01\x0d"},
	{name: "secp256k1", oid: "\x2b\x81\x04\x00\x0a"},
	{name: "X448", oid: "\x2b\x65\x6f"},
}

func findCurve(isIt func(curve) bool) (curve, bool) {
	at := slices.IndexFunc(curves, isIt)
	if at < 0 {
		return curve{}, false
	}
	return curves[at], true
}

// A publicKey is one that can encrypt.
type publicKey struct {
	algorithm byte
	n, e      []byte // RSA
	curve     curve  // ECDH
	point     []byte
	// body is that of its packet. It is nil where the key's date is not known, and so neither is its ID.
	body []byte
}

// The parts of a packet's body that are not the key's numbers.
const (
	keyHeaderSize   = 5 // the version and the date
	kdfSettingsSize = 4 // their length, a 1, a hash and a cipher
)

// parsePublicKey takes a key off the start of a packet's body. It returns false for one that Rescate cannot use.
func parsePublicKey(c *format.Cursor) (key publicKey, isKnown bool) {
	start := c.Rest
	version := c.Uint(1)
	c.Uint(4)
	key.algorithm = algorithmNumbered(byte(c.Uint(1)))
	switch key.algorithm {
	case algorithmRSA:
		key.n = takeNumber(c)
		key.e = takeNumber(c)
		isKnown = true
	case algorithmECDH:
		oid := string(c.Sized(1))
		key.curve, isKnown = findCurve(func(each curve) bool { return each.oid == oid })
		key.point = takeNumber(c)
		c.Bytes(kdfSettingsSize)
	}
	key.body = start[:len(start)-len(c.Rest)]
	return key, isKnown && version == keyVersion && !c.Short
}

// takeNumber reads an integer that has its length in bits before it.
func takeNumber(c *format.Cursor) []byte { return c.Bytes((c.Uint(2) + 7) / 8) }

func appendNumber(data, number []byte) []byte {
	value := new(big.Int).SetBytes(number)
	data = binary.BigEndian.AppendUint16(data, uint16(value.BitLen()))
	return append(data, value.Bytes()...)
}

// numbers returns the middle of the key's packet, which does not depend on its date or its settings.
func (k publicKey) numbers() []byte {
	if k.algorithm == algorithmRSA {
		return appendNumber(appendNumber([]byte{algorithmRSA}, k.n), k.e)
	}
	return appendNumber(append([]byte{algorithmECDH, byte(len(k.curve.oid))}, k.curve.oid...), k.point)
}

// bodyIn finds the key's packet in a keyring of any of GnuPG's formats. They all hold it as it is.
func (k publicKey) bodyIn(keyring []byte) []byte {
	numbers := k.numbers()
	at := bytes.Index(keyring, numbers)
	if at < keyHeaderSize {
		return nil
	}
	found, isKnown := parsePublicKey(format.BigEndian(keyring[at-keyHeaderSize:]))
	if !isKnown {
		return nil
	}
	return found.body
}

// usualBody returns the packet that GnuPG would have made for the key, at a time in Unix seconds.
func (k publicKey) usualBody(created int64) []byte {
	header := binary.BigEndian.AppendUint32([]byte{keyVersion}, uint32(created))
	return slices.Concat(header, k.numbers(), []byte(k.curve.usualKDF))
}

func (k publicKey) fingerprint() []byte {
	return crypt.SHA1.Sum(binary.BigEndian.AppendUint16([]byte{0x99}, uint16(len(k.body))), k.body)
}

// A keyID is the end of a key's fingerprint. Zero stands for a key that is not named.
type keyID uint64

func (k publicKey) id() keyID {
	if k.body == nil {
		return 0
	}
	fingerprint := k.fingerprint()
	return keyID(binary.BigEndian.Uint64(fingerprint[len(fingerprint)-8:]))
}
