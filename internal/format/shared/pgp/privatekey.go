package pgp

import (
	"bytes"
	"context"
	"crypto/ecdh"
	"crypto/rsa"
	"encoding/binary"
	"math/big"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format"
)

// A secretKey is a private key as it is stored, perhaps under a passphrase.
type secretKey struct {
	publicKey
	refusal error // set for a key that Rescate cannot use
	kdf     kdf   // nil where it has no passphrase
	keySize int   // that kdf must give
	// unseal returns the secret numbers: d, and for RSA p and q too. With a wrong key, it returns nothing or noise.
	unseal func(derived []byte) [][]byte
}

// A privateKey is ready for use.
type privateKey struct {
	publicKey
	rsa  *rsa.PrivateKey
	ecdh *ecdh.PrivateKey
}

// open returns nil for a wrong passphrase. The secret numbers must give the public key, so none passes by chance.
func (k *secretKey) open(ctx context.Context, deriver crypt.Deriver, passphrase []byte) (*privateKey, error) {
	var derived []byte
	if k.kdf != nil {
		var err error
		if derived, err = k.kdf.Key(ctx, deriver, passphrase, k.keySize); err != nil {
			return nil, err
		}
	}
	numbers := k.unseal(derived)
	opened := &privateKey{publicKey: k.publicKey}
	switch {
	case k.algorithm == algorithmRSA && len(numbers) >= 3:
		opened.rsa = k.asRSA(numbers[0], numbers[1], numbers[2])
	case k.algorithm == algorithmECDH && len(numbers) >= 1:
		opened.ecdh = k.asECDH(numbers[0])
	}
	if opened.rsa == nil && opened.ecdh == nil {
		return nil, nil
	}
	return opened, nil
}

func (k publicKey) asRSA(d, p, q []byte) *rsa.PrivateKey {
	const mostBits, mostExponentBits = 16384, 31
	number := func(stored []byte) *big.Int { return new(big.Int).SetBytes(stored) }
	key := &rsa.PrivateKey{D: number(d), Primes: []*big.Int{number(p), number(q)}}
	key.N = number(k.n)
	key.E = int(number(k.e).Int64())
	isProduct := new(big.Int).Mul(key.Primes[0], key.Primes[1]).Cmp(key.N) == 0
	if !isProduct || key.N.BitLen() > mostBits || number(k.e).BitLen() > mostExponentBits {
		return nil
	}
	key.Precompute()
	if key.Validate() != nil {
		return nil
	}
	return key
}

func (k publicKey) asECDH(d []byte) *ecdh.PrivateKey {
	d = bytes.TrimLeft(d, "\x00")
	if len(d) > k.curve.size {
		return nil
	}
	scalar := append(make([]byte, k.curve.size-len(d)), d...)
	if k.curve.name == curve25519 {
		slices.Reverse(scalar)
	}
	key, err := k.curve.arithmetic.NewPrivateKey(scalar)
	if err != nil || !bytes.Equal(key.PublicKey().Bytes(), k.curve.bare(k.point)) {
		return nil
	}
	return key
}

// bare takes off the byte that OpenPGP puts before a point of Curve25519.
func (c curve) bare(point []byte) []byte {
	if c.name == curve25519 && len(point) == 1+c.size {
		return point[1:]
	}
	return point
}

// A recipient is one packet that gives the session key to the holder of one private key.
type recipient struct {
	id        keyID
	algorithm byte
	sealed    []byte
	refusal   error
}

func parseRecipient(body []byte) recipient {
	const version = 3
	c := format.BigEndian(body)
	if stated := byte(c.Uint(1)); stated != version {
		return recipient{refusal: otherKind("RFC 9580")}
	}
	r := recipient{id: keyID(c.Uint(8)), algorithm: algorithmNumbered(byte(c.Uint(1)))}
	r.sealed = c.Rest
	if name, isOther := otherAlgorithms[r.algorithm]; isOther {
		r.refusal = otherKind(name)
	}
	return r
}

// mayBeFor goes by the algorithm alone where the message or the key has no ID.
func (r recipient) mayBeFor(key publicKey) bool {
	return r.algorithm == key.algorithm && (r.id == 0 || key.id() == 0 || r.id == key.id())
}

// sessionOf returns no key where the packet is for another private key, or is damaged.
func (k *privateKey) sessionOf(r recipient) (session, error) {
	const sumSize = 2
	c := format.BigEndian(r.sealed)
	var plain []byte
	if k.rsa != nil {
		plain = k.decryptRSA(takeNumber(c))
	} else {
		point := takeNumber(c)
		plain = k.decryptECDH(point, c.Sized(1))
	}
	if len(plain) <= 1+sumSize {
		return session{}, nil
	}
	key := plain[1 : len(plain)-sumSize]
	var sum uint16
	for _, b := range key {
		sum += uint16(b)
	}
	if sum != binary.BigEndian.Uint16(plain[1+len(key):]) {
		return session{}, nil
	}
	named, err := cipherNumbered(plain[0])
	return session{key, named}, err
}

func (k *privateKey) decryptRSA(number []byte) []byte {
	padded := append(make([]byte, max(k.rsa.Size()-len(number), 0)), number...)
	plain, _ := rsa.DecryptPKCS1v15(nil, k.rsa, padded) //nolint:staticcheck // the format demands it
	return plain
}

// decryptECDH follows RFC 9580, section 11.5.
func (k *privateKey) decryptECDH(point, wrapped []byte) []byte {
	theirs, err := k.curve.arithmetic.NewPublicKey(k.curve.bare(point))
	if err != nil {
		return nil
	}
	shared, err := k.ecdh.ECDH(theirs)
	if err != nil {
		return nil
	}
	settings := k.body[len(k.body)-kdfSettingsSize:]
	hash, wrapping := hashes[settings[2]], ciphers[settings[3]]
	parameters := slices.Concat(
		[]byte{byte(len(k.curve.oid))}, []byte(k.curve.oid), []byte{algorithmECDH}, settings,
		[]byte("Anonymous Sender    "), k.fingerprint())
	digest := hash.Sum([]byte{0, 0, 0, 1}, shared, parameters)
	if wrapping.keySize == 0 || wrapping.keySize > len(digest) {
		return nil
	}
	padded, isAuthentic := crypt.Unwrap(digest[:wrapping.keySize], wrapped)
	if !isAuthentic {
		return nil
	}
	// The padding may be longer than a block, to hide the size of the session key.
	return padded[:max(len(padded)-int(padded[len(padded)-1]), 0)]
}
