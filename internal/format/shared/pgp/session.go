package pgp

import (
	"context"
	"crypto/hkdf"
	"crypto/sha256"

	"rescate/internal/crypt"
	"rescate/internal/format"
)

// A kdf is either of OpenPGP's ways from a passphrase to a key.
type kdf interface {
	Cost() crypt.Cost
	Key(ctx context.Context, deriver crypt.Deriver, password []byte, size int) ([]byte, error)
}

// A slot is one packet that gives the session key for one passphrase.
type slot struct {
	version byte
	suite
	kdf        kdf
	associated []byte
	nonce      []byte
	wrapped    []byte // empty where the derived key is the session key
}

// A session is the key to the data. Only version 4 says which cipher it is for.
type session struct {
	key    []byte
	cipher blockCipher
}

func parseSlot(body []byte) (s slot, err error) {
	c := format.BigEndian(body)
	next := func() byte { return byte(c.Uint(1)) }
	s.version = next()
	switch s.version {
	case 4:
		s.blockCipher, err = cipherNumbered(next())
	case 5, 6:
		s.skipLength(c)
		s.associated = []byte{0xc0 | tagPassphraseSession, s.version, next(), next()}
		s.suite, err = suiteNumbered(s.associated[2], s.associated[3])
		s.skipLength(c)
	default:
		err = unknown("version", s.version)
	}
	if err == nil {
		err = s.parseKDF(c)
	}
	if s.version == 5 && len(c.Rest) == 0 {
		s.mode = nil // GnuPG seals no session key under an S2K with no salt
	}
	if err == nil && s.mode != nil {
		s.nonce = c.Bytes(uint64(s.mode.nonceSize))
	}
	if c.Short {
		return s, errMalformed
	}
	s.wrapped = c.Rest
	return s, err
}

// skipLength passes over a count that only version 6 has, and that what follows makes needless.
func (s *slot) skipLength(c *format.Cursor) {
	if s.version == 6 {
		c.Uint(1)
	}
}

func (s *slot) parseKDF(c *format.Cursor) error {
	const simple, salted, iterated, argon2 = 0, 1, 3, 4
	kind := byte(c.Uint(1))
	if kind == argon2 {
		cost := crypt.Argon2{Salt: c.Bytes(16), Passes: c.Uint(1), Lanes: c.Uint(1), KiB: 1 << min(c.Uint(1), 62)}
		if err := cost.Check(); err != nil {
			return err
		}
		s.kdf = cost
		return nil
	}
	if kind != simple && kind != salted && kind != iterated {
		return unknown("S2K", kind)
	}
	hashID := byte(c.Uint(1))
	cost := crypt.S2K{Hash: hashes[hashID]}
	if cost.Hash == "" {
		return unknown("hash", hashID)
	}
	if kind != simple {
		cost.Salt = c.Bytes(8)
	}
	if kind == iterated {
		coded := c.Uint(1)
		cost.Count = int(16+coded&15) << (coded>>4 + 6)
	}
	s.kdf = cost
	return nil
}

// open returns no key where the slot itself shows that the passphrase is wrong.
func (s slot) open(ctx context.Context, deriver crypt.Deriver, passphrase []byte) (session, error) {
	derived, err := s.kdf.Key(ctx, deriver, passphrase, s.keySize)
	switch {
	case err != nil:
		return session{}, err
	case s.mode != nil:
		return s.openSealed(derived)
	case len(s.wrapped) == 0:
		return session{derived, s.blockCipher}, nil
	}
	block, err := s.new(derived)
	if err != nil {
		return session{}, err
	}
	plain := make([]byte, len(s.wrapped))
	cfb(block, make([]byte, s.blockSize)).XORKeyStream(plain, s.wrapped)
	named := ciphers[plain[0]]
	if named.new == nil || len(plain) != 1+named.keySize {
		return session{}, nil
	}
	return session{plain[1:], named}, nil
}

func (s slot) openSealed(key []byte) (opened session, err error) {
	if s.version == 6 {
		if key, err = hkdf.Key(sha256.New, key, nil, string(s.associated), s.keySize); err != nil {
			return opened, err
		}
	}
	aead, err := s.aead(key)
	if err != nil {
		return opened, err
	}
	if plain, err := aead.Open(nil, s.nonce, s.wrapped, s.associated); err == nil {
		opened = session{plain, s.blockCipher}
	}
	return opened, nil
}
