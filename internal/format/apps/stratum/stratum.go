// Package stratum reads the backups of Stratum, which was called Authenticator Pro.
package stratum

import (
	"context"
	"embed"
	"sync"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the row of Stratum in the table of formats.
var Format = format.Format{
	Name:        "stratum",
	DisplayName: "Stratum",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	OtherNames:  []string{"Authenticator Pro"},
	// One tag binds the content and its end. The older layout has none.
	Checks: repair.Checks{Bits: 128},
}

const (
	magic      = "AUTHENTICATORPRO"
	saltSize   = 16
	nonceSize  = 12
	headerSize = 16 + saltSize + nonceSize
)

// The cost is fixed, and not in the file.
var cost = crypt.Argon2{Passes: 3, KiB: 64 << 10, Lanes: 4}

func sniff(head format.Head) bool {
	hasItsList := head.HasString("Authenticators", "AuthenticatorCategories", "CustomIcons")
	return head.StartsWith(magic, olderMagic) || hasItsList || head.FirstMember() == "Categories"
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	switch {
	case file.StartsWith(magic):
		return describeCurrent(file)
	case file.StartsWith(olderMagic):
		return describeOlder(file)
	}
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	isEmptyBackup := json.Mentions(`"Authenticators"`, `"Categories"`) == 2
	if !isEmptyBackup && json.Mentions(`"Authenticators"`, `"Secret"`, `"Issuer"`) < 3 {
		return nil, nil
	}
	return json.Plain(parser), nil
}

func describeCurrent(file *input.File) (*format.Vault, error) {
	v := &format.Vault{KDF: cost.Cost(), Info: vault.Info{
		Version:    "2",
		Cipher:     string(crypt.GCM),
		Credential: vault.Passphrase,
	}}
	v.Header = repair.First(headerSize)
	return withUnlock(v, file, headerSize+crypt.TagSize, unlockCurrent)
}

type unlocker func(ctx context.Context, file *input.File, data []byte, key format.Key) (format.Read, error)

// withUnlock reads the file once, however many keys are tried.
func withUnlock(v *format.Vault, file *input.File, shortest int64, unlock unlocker) (*format.Vault, error) {
	if file.Size < shortest {
		return v, fault.Damaged("cut-short", file.Name)
	}
	readAll := sync.OnceValues(file.ReadAll)
	v.Unlock = func(ctx context.Context, key format.Key) (format.Read, error) {
		data, err := readAll()
		if err != nil {
			return nil, err
		}
		return unlock(ctx, file, data, key)
	}
	return v, file.CheckFitsMemory()
}

func unlockCurrent(ctx context.Context, file *input.File, data []byte, key format.Key) (format.Read, error) {
	fields := format.BigEndian(data[len(magic):])
	kdf := cost
	kdf.Salt = fields.Bytes(saltSize)
	derived, err := kdf.Key(ctx, key.Deriver, key.Passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	m := repair.Message{Key: crypt.GCM.Key(derived), Nonce: fields.Bytes(nonceSize), File: file, Offset: headerSize}
	m.Sealed = fields.Rest
	if read := format.UnlockMessage(ctx, key.Test, m, parser); read != nil {
		return read, nil
	}
	return nil, fault.Wrong("wrong-or-header")
}
