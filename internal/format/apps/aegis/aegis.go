// Package aegis reads the backups of the Aegis authenticator, and writes one.
package aegis

import (
	"context"
	"embed"
	"encoding/hex"
	"slices"
	"unicode/utf16"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Aegis's row in the table of formats.
var Format = format.Format{
	Name:        "aegis",
	DisplayName: "Aegis",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	// One tag binds the content and its end. The slots only lead to the key.
	Checks: repair.Checks{Bits: 128},
}

const (
	passwordSlot = "1"
	nonceSize    = 12
)

func sniff(head format.Head) bool { return head.HasString("header", "db", "slots") }

// A box is an AES-GCM message, which Aegis stores in three parts.
type box struct{ nonce, sealed []byte }

func boxOf(ciphertext []byte, params jsontree.Value) (b box, valid bool) {
	nonce := unhex(params.Get("nonce"))
	tag := unhex(params.Get("tag"))
	valid = len(nonce) == nonceSize && len(tag) == crypt.TagSize
	return box{nonce, slices.Concat(ciphertext, tag)}, valid
}

func unhex(value jsontree.Value) []byte {
	decoded, _ := hex.AppendDecode(nil, value.Bytes()) // callers check the size
	return decoded
}

type slot struct {
	box
	kdf          crypt.Scrypt
	paddingFixed bool
}

type locked struct {
	slots []slot
	db    format.TextMessage
}

var parser = repair.Parser{Parse: parse, Salvage: salvage}

// messageOf joins the content to its tag, which the header holds.
func messageOf(json *format.JSON) (m format.TextMessage, valid bool) {
	db := json.Document.Get("db")
	params := json.Document.Get("header").Get("params")
	m = json.Message(db, db.Bytes(), 0)
	joined, valid := boxOf(m.Sealed, params)
	m.Nonce = joined.nonce
	m.Sealed = joined.sealed
	m.Edits = func(sealed []byte) []repair.Edit {
		tagStart := len(sealed) - crypt.TagSize
		tag := hex.AppendEncode(nil, sealed[tagStart:])
		return []repair.Edit{m.Rewrite(sealed[:tagStart]), json.Replace(params.Get("tag"), tag)}
	}
	return m, valid && len(m.Sealed) > crypt.TagSize
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	header := json.Document.Get("header")
	const enoughToTell = 3 // so that one of them may be damaged
	hasItsShape := header.Kind == jsontree.Object && json.Mentions(`"slots"`) > 0
	if !hasItsShape && json.Mentions(`"header"`, `"slots"`, `"key_params"`, `"db"`) < enoughToTell {
		return nil, nil
	}

	db := json.Document.Get("db")
	version := json.Document.Get("version").Text()
	isPlain := db.Kind == jsontree.Object && version == "1"
	isDamagedPlain := !json.Valid && json.Mentions(`"entries"`) > 0
	if isPlain || isDamagedPlain {
		v := json.Plain(repair.Parser{Parse: parsePlain, Salvage: salvage})
		v.Info.Version = version
		return v, nil
	}
	v := json.Locked(vault.Info{Version: version, Cipher: string(crypt.GCM)})
	damaged := json.Damaged()
	switch {
	case version == "" || header.Kind != jsontree.Object:
		return v, damaged
	case version != "1":
		return v, fault.Unsupported("newer-version", "Aegis", version)
	}

	sealedDB, valid := messageOf(json)
	if !valid {
		return v, damaged
	}
	l := &locked{db: sealedDB}
	if err := l.readSlots(header.Get("slots"), damaged); err != nil {
		return v, err
	}
	v.KDF = l.slots[0].kdf.Cost()
	v.Unlock = l.unlock
	return v, nil
}

// readSlots passes over a slot that cannot be used, as long as another can.
func (l *locked) readSlots(slots jsontree.Value, damaged error) error {
	const leastWork = limit.ScryptWork >> 10 // so that cheap slots are bounded in number too
	problem := fault.Unsupported("aegis-no-password")
	var work uint64
	for _, item := range slots.Items {
		if item.Get("type").Text() != passwordSlot {
			continue
		}
		s, valid := parseSlot(item)
		if !valid {
			problem = damaged
			continue
		}
		if err := s.kdf.Check(); err != nil {
			problem = err
			continue
		}
		work += max(s.kdf.N*s.kdf.R*s.kdf.P, leastWork)
		if work > limit.ScryptWork {
			return fault.TooLarge("kdf-work", s.kdf)
		}
		l.slots = append(l.slots, s)
	}
	if len(l.slots) == 0 {
		return problem
	}
	return nil
}

func parseSlot(item jsontree.Value) (s slot, valid bool) {
	s.paddingFixed = item.Get("repaired").True()
	s.kdf = crypt.Scrypt{
		N:    item.Get("n").Uint(),
		R:    item.Get("r").Uint(),
		P:    item.Get("p").Uint(),
		Salt: unhex(item.Get("salt")),
	}
	wrappedKey := unhex(item.Get("key"))
	s.box, valid = boxOf(wrappedKey, item.Get("key_params"))
	return s, valid && len(wrappedKey) == crypt.KeySize
}

// readings adds what old versions of the app derived from: the whole of Java's
// encoding buffer. Its trailing zeros change an HMAC key only past 64 bytes.
func (s slot) readings(passphrase []byte) [][]byte {
	readings := [][]byte{passphrase}
	if s.paddingFixed {
		return readings
	}
	characters := len(utf16.Encode([]rune(string(passphrase))))
	// Android starts at 2 bytes a character, OpenJDK at 1.1, and both grow to 2n+1.
	for _, size := range []int{2 * characters, characters * 11 / 10} {
		for size < len(passphrase) {
			size = 2*size + 1
		}
		if size > max(len(passphrase), 64) {
			buffer := make([]byte, size)
			copy(buffer, passphrase)
			readings = append(readings, buffer)
		}
	}
	return readings
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	for _, s := range l.slots {
		for _, passphrase := range s.readings(key.Passphrase) {
			derived, err := s.kdf.Key(ctx, key.Deriver, passphrase)
			if err != nil {
				return nil, err
			}
			master, authentic := crypt.GCM.Key(derived).Open(s.nonce, s.sealed, nil)
			if !authentic {
				continue
			}
			db := l.db
			db.Key = crypt.GCM.Key(master)
			return db.Reader(parser), nil
		}
	}
	return nil, fault.Wrong("wrong-or-header")
}
