package crypt

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/chacha20poly1305"
)

// TagSize is the size of the tag that ends every sealed message.
const TagSize = 16

const standardNonceSize = 12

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
	Plain                     []byte // TagSize shorter than Sealed; of use only if Authentic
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
	if len(sealed) < TagSize {
		return nil, false
	}
	one := []Message{{Nonce: nonce, Associated: associated, Sealed: sealed, Plain: make([]byte, len(sealed)-TagSize)}}
	k.OpenAll(one)
	if !one[0].Authentic {
		return nil, false
	}
	return one[0].Plain, true
}

// OpenAll opens a batch of messages whose nonces have one length.
func (k Key) OpenAll(messages []Message) {
	const smallestForHost = 4 << 10 // below this size, Go is done before a call into the host would be
	if len(messages) == 0 {
		return
	}
	triedFast := false
	if len(messages) > 1 || len(messages[0].Sealed) >= smallestForHost {
		triedFast = k.openFast(messages)
	}
	var aead cipher.AEAD
	for i := range messages {
		// WebCrypto has one error for a bad tag and for a size that it cannot
		// handle, so believe a refusal only of the ordinary kind of message.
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
// wrong one, and for salvage.
func (k Key) DecryptUnauthenticated(nonce, ciphertext []byte) []byte {
	// All are stream ciphers, so sealing a ciphertext decrypts it.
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
