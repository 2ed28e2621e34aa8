package apm

import (
	"cmp"
	"fmt"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const (
	magic         = "APMVAULT"
	validatorSize = 32
	slotSize      = crypt.KeySize + crypt.TagSize
	macSize       = 32
	longestSalt   = 1 << 16 // and nonce
	longestHeader = 5 << 16
)

type header struct {
	version          uint64
	kdf              crypt.Argon2
	cipher           crypt.Cipher
	validator, nonce []byte
	recovery         recoveryBlock
	size             int64  // up to the slot
	slot             []byte // version 4: the bytes where a slot would be
}

type profile struct{ passes, kib, lanes, saltSize, nonceSize uint64 }

var (
	version1Profile = profile{3, 128 << 10, 4, 16, 12}
	namedProfiles   = map[string]profile{
		"standard": {3, 64 << 10, 2, 16, 12},
		"hardened": {5, 256 << 10, 4, 32, 12},
		"paranoid": {6, 512 << 10, 4, 32, 24},
		"legacy":   {600_000, 0, 1, 16, 12},
	}
)

func (h *header) versionName() string { return fmt.Sprint(h.version) }

func (h *header) parse(file *input.File) error {
	data, err := file.Prefix(longestHeader)
	if err != nil {
		return err
	}
	c := format.BigEndian(data[len(magic):])
	h.version = c.Uint(1)
	h.cipher = crypt.GCM
	p := version1Profile
	switch h.version {
	case 1:
	case 2:
		p = cmp.Or(namedProfiles[string(c.Sized(1))], namedProfiles["standard"])
	case 3, 4:
		p, err = h.parseProfile(c.Sized(2), file.Name)
		if h.version == 4 {
			h.recovery = parseRecovery(c.Sized(2))
		}
	default:
		err = fault.Unsupported("newer-version", "APM", h.version)
	}
	h.kdf = crypt.Argon2{Passes: p.passes, KiB: p.kib, Lanes: p.lanes, Salt: c.Bytes(p.saltSize)}
	h.validator = c.Bytes(validatorSize)
	h.nonce = c.Bytes(p.nonceSize)
	h.size = int64(len(data) - len(c.Rest))
	switch {
	case c.Short:
		return fault.Damaged("cut-short", file.Name)
	case err != nil:
		return err
	case file.Size < h.size+crypt.TagSize+macSize:
		return fault.Damaged("cut-short", file.Name)
	}
	if h.version == 4 {
		h.slot = c.Bytes(slotSize)
	}
	return h.kdf.Check()
}

// parseProfile ignores Name and KDF: APM runs Argon2id whatever they say.
func (h *header) parseProfile(text []byte, name string) (profile, error) {
	damaged := fault.Damaged("header-damaged", name)
	fields, err := jsontree.Parse(text, budget.Separate())
	if err != nil {
		return profile{}, damaged
	}
	p := profile{
		passes:    fields.Get("Time").Uint(),
		kib:       fields.Get("Memory").Uint(),
		lanes:     fields.Get("Parallelism").Uint(),
		saltSize:  fields.Get("SaltLen").Uint(),
		nonceSize: fields.Get("NonceLen").Uint(),
	}
	switch cipher := fields.Get("Cipher").Text(); cipher {
	case "", "aes-gcm":
		p.nonceSize = cmp.Or(p.nonceSize, 12)
	case "xchacha20-poly1305":
		h.cipher = crypt.XChaCha
		p.nonceSize = cmp.Or(p.nonceSize, 24)
		if p.nonceSize != 24 {
			return profile{}, damaged
		}
	default:
		return profile{}, fault.Unsupported("unknown-setting", "APM", cipher)
	}
	if p.saltSize == 0 || p.saltSize > longestSalt || p.nonceSize > longestSalt {
		return profile{}, damaged
	}
	return p, nil
}
