package kdbx

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

const (
	kdbxMarker = "\x67\xfb\x4b\xb5"

	longestHeader      = 4 << 20
	longestUsualHeader = 4 << 10
	startBytesSize     = 32 // version 3 checks a key by them
	compressionGzip    = 1
)

// The fields of the outer header.
const (
	fieldEnd         = 0
	fieldCipher      = 2
	fieldCompression = 3
	fieldMasterSeed  = 4
	fieldAESSeed     = 5
	fieldAESRounds   = 6
	fieldIV          = 7
	fieldStreamKey   = 8
	fieldStartBytes  = 9
	fieldStreamID    = 10
	fieldKDF         = 11
	fieldPublicData  = 12
)

// Ciphers and KDFs are named by UUIDs.
const (
	aesID      = "31c1f2e6bf714350be5805216afc5aff"
	twofishID  = "ad68f29f576f4bb9a36ad47af965346c"
	chachaID   = "d6038a2b8b6f4cb5a524339a31dbb59a"
	aesKDFID   = "c9d9f39a628a4460bf740d08c18a4fea"
	aesKDF4ID  = "7c02bb8279a74ac0927d114a00648238"
	argon2dID  = "ef636ddf8c29444b91f7a9a403e30a0c"
	argon2idID = "9e298b1956db4773b23dfc3ec6f0a1e6"
)

var cipherNames = map[string]string{aesID: "AES-256-CBC", twofishID: "Twofish-CBC", chachaID: "ChaCha20"}

type header struct {
	major, minor uint64
	raw          []byte
	fields       map[uint64][]byte
	mac          []byte // version 4
	size         int64  // with the hash and the MAC
	cipher       string

	cost   crypt.Cost
	derive func(ctx context.Context, deriver crypt.Deriver, composite []byte) ([]byte, error)
}

// spans covers version 3's start bytes too, and a generous guess where the header's end was not found.
func (h *header) spans() []repair.Span {
	const generous = 512
	if h.size == 0 || h.size > longestUsualHeader {
		return repair.First(generous)
	}
	if h.major < 4 {
		return repair.First(h.size + startBytesSize)
	}
	return repair.First(h.size)
}

func (h *header) number(field uint64) uint64 { return littleEndian(h.fields[field]) }

func littleEndian(field []byte) uint64 { return format.LittleEndian(field).Uint(uint64(len(field))) }

func (h *header) parse(data []byte, name string) error {
	c := format.LittleEndian(data[len(keepass.Signature):])
	marker := string(c.Bytes(4))
	h.minor = c.Uint(2)
	h.major = c.Uint(2)
	cut := fault.Damaged("cut-short", name)
	damaged := fault.Damaged("header-damaged", name)
	switch {
	case c.Short:
		return cut
	case marker == "\x66\xfb\x4b\xb5":
		return fault.Unsupported("unknown-setting", "KeePass", "2.x alpha")
	case marker != kdbxMarker, h.major < 2:
		return damaged
	case h.major > 4:
		return fault.Unsupported("newer-version", "KeePass", h.major)
	}

	h.takeFields(c)
	h.raw = data[:len(data)-len(c.Rest)]
	if h.major == 4 {
		storedHash := c.Bytes(sha256.Size)
		h.mac = c.Bytes(sha256.Size)
		if !c.Short && !bytes.Equal(storedHash, hash(h.raw)) {
			return damaged
		}
	}
	h.size = int64(len(data) - len(c.Rest))
	if c.Short || len(c.Rest) < startBytesSize {
		return cut
	}
	if err := h.checkFields(damaged); err != nil {
		return err
	}
	if h.major < 4 {
		return h.useAESKDF(crypt.AESKDF{Rounds: h.number(fieldAESRounds), Seed: h.fields[fieldAESSeed]})
	}
	return h.chooseKDF(damaged)
}

func (h *header) takeFields(c *format.Cursor) {
	lengthSize := uint64(4)
	if h.major < 4 {
		lengthSize = 2
	}
	h.fields = map[uint64][]byte{}
	for ended := false; !ended && !c.Short; {
		id := c.Uint(1)
		h.fields[id] = c.Sized(lengthSize)
		ended = id == fieldEnd
	}
}

func (h *header) checkFields(damaged error) error {
	h.cipher = hex.EncodeToString(h.fields[fieldCipher])
	ivSize := 16
	if h.cipher == chachaID {
		ivSize = 12
	}
	compression := h.number(fieldCompression)
	lacksStartBytes := h.major < 4 && len(h.fields[fieldStartBytes]) != startBytesSize
	switch {
	case len(h.fields[fieldCipher]) != 16, len(h.fields[fieldMasterSeed]) != 32, lacksStartBytes:
		return damaged
	case cipherNames[h.cipher] == "":
		return fault.Unsupported("unknown-setting", "KeePass", "cipher "+h.cipher)
	case len(h.fields[fieldIV]) != ivSize:
		return damaged
	case compression > compressionGzip:
		return fault.Unsupported("unknown-setting", "KeePass", fmt.Sprint("compression ", compression))
	}
	return nil
}

// parseDictionary reads a version, and then typed values up to one of type 0.
func parseDictionary(data []byte) (values map[string][]byte, whole bool) {
	c := format.LittleEndian(data)
	c.Bytes(2) // the version
	values = map[string][]byte{}
	for {
		valueType := c.Uint(1)
		if valueType == 0 {
			return values, !c.Short
		}
		name := string(c.Sized(4))
		values[name] = c.Sized(4)
	}
}

func (h *header) useAESKDF(kdf crypt.AESKDF) error {
	h.cost = kdf.Cost()
	h.derive = kdf.Key
	return kdf.Check()
}

func (h *header) chooseKDF(damaged error) error {
	params, whole := parseDictionary(h.fields[fieldKDF])
	if !whole {
		return damaged
	}
	id := hex.EncodeToString(params["$UUID"])
	version := littleEndian(params["V"])
	switch {
	case id == aesKDFID || id == aesKDF4ID:
		return h.useAESKDF(crypt.AESKDF{Rounds: littleEndian(params["R"]), Seed: params["S"]})
	case id != argon2dID && id != argon2idID:
		return fault.Unsupported("unknown-setting", "KeePass", "KDF "+id)
	case version != 0x10 && version != 0x13:
		return fault.Unsupported("unknown-setting", "KeePass", fmt.Sprintf("Argon2 %#x", version))
	}
	kdf := crypt.Argon2{
		Passes:        littleEndian(params["I"]),
		KiB:           littleEndian(params["M"]) >> 10,
		Lanes:         littleEndian(params["P"]),
		Salt:          params["S"],
		Secret:        params["K"],
		Data:          params["A"],
		DataDependent: id == argon2dID,
		Version10:     version == 0x10,
	}
	h.cost = kdf.Cost()
	h.derive = func(ctx context.Context, deriver crypt.Deriver, composite []byte) ([]byte, error) {
		return kdf.Key(ctx, deriver, composite, crypt.KeySize)
	}
	return kdf.Check()
}
