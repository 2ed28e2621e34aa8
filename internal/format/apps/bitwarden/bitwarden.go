// Package bitwarden reads Bitwarden's exports: JSON with a password or with none, and the ZIP with attachments.
package bitwarden

import (
	"context"
	"crypto/sha256"
	"embed"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Bitwarden's row in the table of formats.
var Format = format.Format{
	Name:        "bitwarden",
	DisplayName: "Bitwarden",
	OtherNames:  []string{"Vaultwarden"},
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	Tree:        tree,
	// One MAC binds the data and its end. The JSON around it only leads to the key.
	Checks: repair.Checks{Bits: 256},
}

const (
	validationKey = "encKeyValidation_DO_NOT_EDIT"
	sealedPrefix  = "2."
)

// sniff looks for any member that can come first, however the keys were sorted.
func sniff(head format.Head) bool {
	return head.HasString("encrypted", "passwordProtected", "kdfType") ||
		slices.Contains([]string{"folders", "collections", "items"}, head.FirstMember()) ||
		head.HasStringStarting(validationKey) ||
		head.HasStringStarting(sealedPrefix)
}

type locked struct {
	name             string
	text             []byte
	salts            [][]byte
	derive           func(ctx context.Context, deriver crypt.Deriver, passphrase, salt []byte) ([]byte, error)
	validation, data sealed
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	export := json.Document
	hasPassword := export.Get("passwordProtected").True()
	v := json.Locked(vault.Info{Cipher: "AES-256-CBC, HMAC-SHA-256"})
	damaged := json.Damaged()
	switch {
	case !hasPassword && (!json.Valid || json.Warnings != nil) && json.Mentions(`"passwordProtected"`) > 0:
		return v, damaged
	case !hasPassword && !json.Valid && json.Mentions(validationKey) > 0:
		return v, damaged
	case !hasPassword && isPlain(json):
		return describePlain(json, attachmentsOf(candidate)), nil
	case !hasPassword && export.Get(validationKey).Kind == jsontree.Null:
		return nil, nil
	case !hasPassword:
		return v, fault.Unsupported("bitwarden-restricted")
	}

	// The salt is the text itself. The mobile apps of late 2025 decoded it by mistake.
	l := &locked{name: file.Name, text: json.Text, salts: [][]byte{export.Get("salt").Bytes()}}
	if decoded := export.Get("salt").Base64(); decoded != nil {
		l.salts = append(l.salts, decoded)
	}
	l.validation = parseSealed(export.Get(validationKey))
	l.data = parseSealed(export.Get("data"))
	if err := l.chooseKDF(export, v); err != nil {
		return v, err
	}
	hasNothingToTry := l.validation.iv == nil && l.data.iv == nil
	if len(l.salts[0]) == 0 || hasNothingToTry {
		return v, damaged
	}
	v.Unlock = l.unlock
	return v, nil
}

func describePlain(json *format.JSON, beside attachments) *format.Vault {
	v := json.Plain(repair.Parser{Parse: beside.parse, Salvage: beside.salvage})
	v.Companions = beside.files
	if beside.isAlone {
		v.Info.Notes = append(v.Info.Notes, fault.Note("bitwarden-data-alone"))
	}
	return v
}

// isPlain wants more than a list of items, which other programs write too.
func isPlain(json *format.JSON) bool {
	encrypted := json.Document.Get("encrypted")
	items := json.Document.Get("items")
	hasValidation := json.Document.Get(validationKey).Kind != jsontree.Null
	switch {
	case encrypted.True(), hasValidation:
		return false
	case encrypted.Kind == jsontree.Bool && items.Kind == jsontree.Array:
		return true
	}
	hasOwnMembers := json.Mentions(`"folderId"`, `"collectionIds"`, `"organizationId"`, `"favorite"`) >= 2
	return hasOwnMembers && (!json.Valid || slices.ContainsFunc(items.Items, isItem))
}

func isItem(item jsontree.Value) bool {
	return item.Get("type").Kind == jsontree.Number && item.Get("name").Kind == jsontree.String
}

func (l *locked) chooseKDF(export jsontree.Value, v *format.Vault) error {
	const pbkdf2, argon2id = "0", "1"
	iterations := export.Get("kdfIterations").Uint()
	switch kdfType := export.Get("kdfType").Text(); kdfType {
	case pbkdf2:
		return l.usePBKDF2(crypt.PBKDF2{Hash: crypt.SHA256, Iterations: iterations}, v)
	case argon2id:
		mebibytes := min(export.Get("kdfMemory").Uint(), 1<<40)
		lanes := export.Get("kdfParallelism").Uint()
		return l.useArgon2(crypt.Argon2{Passes: iterations, KiB: mebibytes << 10, Lanes: lanes}, v)
	case "":
		return fault.Damaged("json-damaged", l.name)
	default:
		return fault.Unsupported("unknown-setting", "Bitwarden", "kdfType "+kdfType)
	}
}

func (l *locked) usePBKDF2(cost crypt.PBKDF2, v *format.Vault) error {
	v.KDF = cost.Cost()
	l.derive = func(ctx context.Context, deriver crypt.Deriver, passphrase, salt []byte) ([]byte, error) {
		kdf := cost
		kdf.Salt = salt
		return kdf.Key(ctx, deriver, passphrase)
	}
	return cost.Check()
}

func (l *locked) useArgon2(cost crypt.Argon2, v *format.Vault) error {
	v.KDF = cost.Cost()
	if err := cost.Check(); err != nil {
		return err
	}
	l.derive = func(ctx context.Context, deriver crypt.Deriver, passphrase, salt []byte) ([]byte, error) {
		hashedSalt := sha256.Sum256(salt)
		kdf := cost
		kdf.Salt = hashedSalt[:]
		return kdf.Key(ctx, deriver, passphrase, crypt.KeySize)
	}
	return nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	for reading, salt := range l.salts {
		derived, err := l.derive(ctx, key.Deriver, key.Passphrase, salt)
		if err != nil {
			return nil, err
		}
		// HKDF-Expand, with no Extract.
		encKey := crypt.HMAC(derived, []byte("enc\x01"))
		macKey := crypt.HMAC(derived, []byte("mac\x01"))
		if l.validation.authentic(macKey) || l.data.fits(key.Test, encKey, macKey) {
			return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
				contents, err := l.read(r, encKey, macKey)
				if err == nil && reading > 0 {
					contents.Warnings = append(contents.Warnings, fault.Note("bitwarden-mobile-salt"))
				}
				return contents, err
			}, nil
		}
	}
	return nil, fault.Wrong("wrong-or-header")
}

func (l *locked) read(r *repair.Repairer, encKey, macKey []byte) (*vault.Contents, error) {
	damage := fault.Damaged("right-but-changed", l.name)
	if l.data.iv == nil {
		return nil, damage
	}
	if !l.data.authentic(macKey) {
		r.Suspect(l.data.clue(l.text, encKey, macKey))
		decrypt := func(ciphertext []byte) []byte { return crypt.DecryptCBC(encKey, l.data.iv, ciphertext) }
		return r.Salvage(damage, func() *vault.Contents {
			return salvage(format.DecryptAroundHoles(l.data.letters, decrypt), r.Budget())
		})
	}
	plain, _ := crypt.Unpad(l.data.decrypt(encKey)) // padding that is left on fails as JSON
	return parse(plain, r.Budget())
}
