package gocryptfs

import (
	"bytes"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const (
	version    = 2
	idSize     = 16
	headerSize = len(fileMagic) + idSize
	blockSize  = 4 << 10
)

// settings are what a conf's flags say. Nothing authenticates them but the files that they open.
type settings struct {
	cipher                  crypt.Cipher
	usesHKDF, hasPlainNames bool
}

// Both kinds of base64, and names with no IV, are read whatever the flags say.
var knownFlags = []string{
	"GCMIV128", "HKDF", "AESSIV", "XChaCha20Poly1305", "PlaintextNames",
	"DirIV", "EMENames", "LongNames", "LongNameMax", "Raw64", "FIDO2",
}

func flagsOf(conf jsontree.Value) (flags []string) {
	for _, flag := range conf.Get("FeatureFlags").Items {
		flags = append(flags, flag.Text())
	}
	return flags
}

func settingsOf(conf jsontree.Value) settings {
	flags := flagsOf(conf)
	s := settings{cipher: crypt.GCM, usesHKDF: slices.Contains(flags, "HKDF")}
	s.hasPlainNames = slices.Contains(flags, "PlaintextNames")
	switch {
	case slices.Contains(flags, "XChaCha20Poly1305"):
		s.cipher = crypt.XChaCha
	case slices.Contains(flags, "AESSIV"):
		s.cipher = crypt.AESSIV
	}
	return s
}

func parseConf(k *cloud.KeyFile) error {
	cost := k.Document.Get("ScryptObject")
	k.KDF = crypt.Scrypt{N: cost.Get("N").Uint(), R: cost.Get("R").Uint(), P: cost.Get("P").Uint()}
	k.KDF.Salt = cloud.Base64(cost.Get("Salt"))
	flags := flagsOf(k.Document)
	unknown := slices.IndexFunc(flags, func(flag string) bool { return !slices.Contains(knownFlags, flag) })
	stated := k.Document.Get("Version").Uint()
	switch {
	case len(k.KDF.Salt) == 0 || stated == 0 || len(cloud.Base64(k.Document.Get("EncryptedKey"))) <= idSize:
		return fault.Damaged("gocryptfs-conf-damaged", k.File.Name)
	case stated > version:
		return fault.Unsupported("newer-version", "gocryptfs", stated)
	case unknown >= 0:
		return fault.Unsupported("unknown-setting", "gocryptfs", flags[unknown])
	case !slices.Contains(flags, "GCMIV128") && !slices.Contains(flags, "XChaCha20Poly1305"):
		return fault.Unsupported("gocryptfs-too-old")
	case slices.Contains(flags, "FIDO2"):
		return fault.Wrong("gocryptfs-hardware-key")
	}
	return nil
}

// expand derives a key for one purpose. Before version 1.3, one key served for all.
func (s settings) expand(key []byte, purpose string, size int) []byte {
	switch {
	case s.usesHKDF:
		expanded, _ := hkdf.Key(sha256.New, key, nil, purpose, size) // only a far longer key can fail
		return expanded
	case size > len(key):
		return crypt.SHA512.Sum(key)
	}
	return key
}

func (s settings) contentKey(master []byte) (key crypt.Key, nonceSize int) {
	switch s.cipher {
	case crypt.XChaCha:
		return s.cipher.Key(s.expand(master, "XChaCha20-Poly1305 file content encryption", crypt.KeySize)), 24
	case crypt.AESSIV:
		return s.cipher.Key(s.expand(master, "AES-SIV file content encryption", 2*crypt.KeySize)), 16
	}
	return s.cipher.Key(s.expand(master, "AES-GCM file content encryption", crypt.KeySize)), 16
}

// openAlone opens a block that belongs to no file: the master key, or a link's target.
func openAlone(key crypt.Key, nonceSize int, block []byte) (plain []byte, authentic bool) {
	if len(block) < nonceSize {
		return nil, false
	}
	return key.Open(block[:nonceSize], block[nonceSize:], make([]byte, 8))
}

// unwrap returns the master key in a conf.
func unwrap(conf cloud.KeyFile, derived []byte) (master masterKey, isRight bool) {
	master.settings = settingsOf(conf.Document)
	s := settings{cipher: crypt.GCM, usesHKDF: master.usesHKDF}
	key, nonceSize := s.contentKey(derived)
	if !s.usesHKDF {
		nonceSize = 12
	}
	master.bytes, _ = openAlone(key, nonceSize, cloud.Base64(conf.Document.Get("EncryptedKey")))
	return master, len(master.bytes) == crypt.KeySize
}

func (s settings) sealing(master []byte) *cloud.Sealing {
	key, nonceSize := s.contentKey(master)
	open := func(header []byte) *cloud.FileKey {
		id, isKnown := bytes.CutPrefix(header, []byte(fileMagic))
		if !isKnown {
			return nil
		}
		associated := func(index uint64) []byte {
			return append(binary.BigEndian.AppendUint64(make([]byte, 0, 8+idSize), index), id...)
		}
		return &cloud.FileKey{Bytes: key.Bytes, Associated: associated}
	}
	return &cloud.Sealing{
		Cipher:     s.cipher,
		HeaderSize: headerSize,
		ChunkSize:  blockSize,
		NonceSize:  nonceSize,
		Open:       open,
		IsBare:     true,
	}
}
