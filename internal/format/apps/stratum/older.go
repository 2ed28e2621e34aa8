package stratum

import (
	"bytes"
	"context"
	"crypto/aes"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

// The older layout is AES-CBC with no authentication. Only its plaintext can show a wrong key, or damage.
const (
	olderMagic      = "AuthenticatorPro"
	olderSaltSize   = 20
	olderHeaderSize = 16 + olderSaltSize + aes.BlockSize
	plainStart      = `{"Authenticators"`
)

var olderCost = crypt.PBKDF2{Hash: crypt.SHA1, Iterations: 64_000}

func describeOlder(file *input.File) (*format.Vault, error) {
	v := &format.Vault{KDF: olderCost.Cost(), Info: vault.Info{
		Version:    "1",
		Cipher:     "AES-256-CBC",
		Credential: vault.Passphrase,
		Protection: vault.Unauthenticated,
	}}
	return withUnlock(v, file, olderHeaderSize+aes.BlockSize, unlockOlder)
}

func unlockOlder(ctx context.Context, file *input.File, data []byte, key format.Key) (format.Read, error) {
	fields := format.BigEndian(data[len(olderMagic):])
	kdf := olderCost
	kdf.Salt = fields.Bytes(olderSaltSize)
	derived, err := kdf.Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	iv := fields.Bytes(aes.BlockSize)
	decrypt := func(sealed []byte) []byte { return crypt.DecryptCBC(derived, iv, sealed) }
	wrong := fault.RuleOut(fault.Repair, fault.Wrong("wrong-or-header"))
	if key.Test.RulesOut(fields.Rest, decrypt) {
		return nil, wrong
	}
	padded := decrypt(fields.Rest)
	// Valid padding proves nothing: one wrong key in 256 gives it.
	startsRight := bytes.HasPrefix(padded, []byte(plainStart)[:aes.BlockSize])
	if !startsRight && !repair.LooksDecrypted(padded) {
		return nil, wrong
	}
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return readOlder(r, file, padded)
	}, nil
}

// readOlder finds the end by the plaintext, because other bytes may follow it.
func readOlder(r *repair.Repairer, file *input.File, padded []byte) (*vault.Contents, error) {
	backup, size, isWhole := parsePadded(padded, r.Budget())
	if !isWhole {
		damage := fault.Damaged("right-but-changed", file.Name)
		return r.Salvage(damage, func() *vault.Contents { return parser.Salvage(padded, r.Budget()) })
	}
	contents := contentsOf(backup)
	contents.Warnings = format.TrailingBytes(file, int64(olderHeaderSize+size))
	return contents, nil
}

// parsePadded returns the backup that padded starts with, and its size with the padding.
func parsePadded(padded []byte, b *budget.Budget) (backup jsontree.Value, size int, isWhole bool) {
	backup, end, err := jsontree.ParseStart(padded, b)
	if err != nil || backup.Get("Authenticators").Kind != jsontree.Array {
		return backup, 0, false
	}
	// A line end may push the padding into the next block.
	first := end - end%aes.BlockSize + aes.BlockSize
	for size = first; size <= min(first+aes.BlockSize, len(padded)); size += aes.BlockSize {
		plain, isPadded := crypt.Unpad(padded[:size])
		if isPadded && len(plain) >= end && len(bytes.TrimSpace(plain[end:])) == 0 {
			return backup, size, true
		}
	}
	return backup, 0, false
}
