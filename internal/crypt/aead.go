package crypt

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/chacha20poly1305"
)

// TagSize is the size of a tag, for all ciphers but CTRMAC.
const TagSize = 16

const (
	standardNonceSize = 12
	smallestForHost   = 4 << 10 // below this size, Go is done before a call into the host would be
)

// A Cipher is an AEAD, by the name that users are shown.
type Cipher string

// The AEADs of all formats.
const (
	GCM     Cipher = "AES-256-GCM"
	ChaCha  Cipher = "ChaCha20-Poly1305"
	XChaCha Cipher = "XChaCha20-Poly1305"
	// SecretStream is a stream of one message. The message's first byte, which says
	// whether more follow, is given as associated data, and is not part of what is sealed.
	SecretStream Cipher = "libsodium secretstream"
)

// The AEADs that are only opened. Each takes two keys, joined, and a nonce of 16 bytes.
const (
	// CTRMAC ends in the MAC of associated data ‖ nonce ‖ ciphertext. The cipher's key comes first.
	CTRMAC Cipher = "AES-256-CTR, HMAC-SHA-256"
	// AESSIV is [SIV], with the nonce as a second item of associated data.
	AESSIV Cipher = "AES-256-SIV"
)

// Overhead returns how much longer a sealed message is than its plaintext.
func (c Cipher) Overhead() int {
	if c == CTRMAC {
		return sha256.Size
	}
	return TagSize
}

// IsLinear reports whether the tag is a polynomial of the ciphertext, in which algebra can find damage.
func (c Cipher) IsLinear() bool { return c != CTRMAC && c != AESSIV }

// A Key is a cipher with its KeySize bytes. Nonces must suit the cipher: any
// length but 0 for GCM, 12 bytes for ChaCha and 24 for the other two.
type Key struct {
	Cipher Cipher
	Bytes  []byte
}

// Key returns the cipher with a key.
func (c Cipher) Key(key []byte) Key { return Key{c, key} }

// A Message is one sealed text in a batch.
type Message struct {
	Nonce, Associated, Sealed []byte
	Plain                     []byte // shorter than Sealed by the overhead; of use only if Authentic
	Authentic                 bool
}

func (k Key) aead(nonceSize int) cipher.AEAD {
	switch k.Cipher {
	case ChaCha:
		return must(chacha20poly1305.New(k.Bytes))
	case XChaCha:
		return must(chacha20poly1305.NewX(k.Bytes))
	case SecretStream:
		return secretStream(k.Bytes)
	default:
		return must(cipher.NewGCMWithNonceSize(must(aes.NewCipher(k.Bytes)), nonceSize))
	}
}

// must is for constructors that fail only on a key or nonce of the wrong size.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Seal appends the sealed form of plain to dst.
func (k Key) Seal(dst, nonce, plain, associated []byte) []byte {
	return k.aead(len(nonce)).Seal(dst, nonce, plain, associated)
}

// Open returns the plaintext of sealed if its tag holds.
func (k Key) Open(nonce, sealed, associated []byte) (plain []byte, authentic bool) {
	size := len(sealed) - k.Cipher.Overhead()
	if size < 0 {
		return nil, false
	}
	one := []Message{{Nonce: nonce, Associated: associated, Sealed: sealed, Plain: make([]byte, size)}}
	k.OpenAll(one)
	if !one[0].Authentic {
		return nil, false
	}
	return one[0].Plain, true
}

// OpenAll opens a batch of messages whose nonces have one length.
func (k Key) OpenAll(messages []Message) {
	switch {
	case len(messages) == 0:
	case k.Cipher == CTRMAC:
		openCTRMAC(k.Bytes, messages)
	case k.Cipher == AESSIV:
		NewSIV(k.Bytes).openAll(messages)
	default:
		k.openLinear(messages)
	}
}

func (k Key) openLinear(messages []Message) {
	triedFast := false
	if len(messages) > 1 || len(messages[0].Sealed) >= smallestForHost {
		triedFast = k.openFast(messages)
	}
	var aead cipher.AEAD
	for i := range messages {
		// WebCrypto has one error for a bad tag and for a size that it cannot handle, so its refusal is trusted only
		// for an ordinary message. Go checks the others again.
		m := &messages[i]
		isOrdinary := len(m.Nonce) == standardNonceSize && len(m.Sealed) < 16<<20
		if triedFast && (m.Authentic || isOrdinary) {
			continue
		}
		if aead == nil {
			aead = k.aead(len(m.Nonce))
		}
		_, err := aead.Open(m.Plain[:0], m.Nonce, m.Sealed, m.Associated)
		m.Authentic = err == nil
	}
}

func (k Key) openFast(messages []Message) (done bool) {
	if k.Cipher == GCM {
		if fast.OpenGCM == nil || len(messages[0].Nonce) < standardNonceSize {
			return false
		}
		return fast.OpenGCM(k.Bytes, messages) == nil
	}
	if fast.OpenChaCha == nil || k.Cipher == SecretStream {
		return false
	}
	for i := range messages {
		key, m := k.Bytes, messages[i]
		if k.Cipher == XChaCha {
			key = must(chacha20.HChaCha20(key, m.Nonce[:16]))
			m.Nonce = append(make([]byte, 4), m.Nonce[16:]...)
		}
		fast.OpenChaCha(key, &m)
		messages[i].Authentic = m.Authentic
	}
	return true
}

// DecryptUnauthenticated strips the key stream off ciphertext, which may be cut
// short. Nothing vouches for the result: it is for telling a right key from a
// wrong one, and for salvage. It is not for AESSIV.
func (k Key) DecryptUnauthenticated(nonce, ciphertext []byte) []byte {
	if k.Cipher == CTRMAC {
		plain := make([]byte, len(ciphertext))
		CTR.run(k.Bytes[:KeySize], []Job{{Start: nonce, Input: ciphertext, Output: plain}})
		return plain
	}
	// The others are stream ciphers, so sealing a ciphertext decrypts it.
	return k.Seal(nil, nonce, ciphertext, nil)[:len(ciphertext)]
}

// Random returns size bytes for a new key, salt or nonce.
func Random(size int) []byte {
	data := make([]byte, size)
	rand.Read(data) // it never fails
	return data
}

// MACKey returns what a message's tag is computed from: the point at which its polynomial is
// evaluated, which is GHASH's H or Poly1305's r, clamped. It is for locating damage.
func (k Key) MACKey(nonce []byte) [16]byte {
	var point [16]byte
	if k.Cipher == GCM {
		must(aes.NewCipher(k.Bytes)).Encrypt(point[:], point[:])
		return point
	}
	if k.Cipher == SecretStream {
		macKey, _, _ := secretStream(k.Bytes).start(nonce)
		copy(point[:], macKey[:])
	} else {
		must(chacha20.NewUnauthenticatedCipher(k.Bytes, nonce)).XORKeyStream(point[:], point[:])
	}
	for i := 3; i < len(point); i += 4 {
		point[i] &= 0x0f
	}
	for i := 4; i < len(point); i += 4 {
		point[i] &= 0xfc
	}
	return point
}
