package aegis

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"io"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// original is a backup's content as the app wrote it.
type original jsontree.Value

// IsOwn reports whether contents are those of a whole Aegis backup.
func IsOwn(contents *vault.Contents) bool {
	_, isOwn := contents.Original.(original)
	return isOwn
}

// Write writes a vault's one-time codes as an encrypted backup. Aegis's own content goes back as it was.
func Write(ctx context.Context, w io.Writer, key format.Key, contents *vault.Contents) (format.Losses, error) {
	var losses format.Losses
	db, err := build(contents, &losses)
	if err != nil {
		return losses, err
	}
	losses.Add(fault.Note("aegis-other-apps"))
	master := crypt.Random(crypt.KeySize)
	slot, err := newSlot(ctx, key, master)
	if err != nil {
		return losses, err
	}
	ciphertext, params := seal(master, db.Append(nil), "params")
	backup := jsontree.NewObject("",
		jsontree.NewNumber("version", 1),
		jsontree.NewObject("header", jsontree.NewArray("slots", slot), params),
		jsontree.NewString("db", base64.StdEncoding.EncodeToString(ciphertext)),
	)
	_, err = w.Write(append(backup.Append(nil), '\n'))
	return losses, err
}

// newSlot has the app's own cost: a phone may lack the memory for more, and some importers assume it.
func newSlot(ctx context.Context, key format.Key, master []byte) (jsontree.Value, error) {
	const n, r, p, saltSize = 1 << 15, 8, 1, 32
	kdf := crypt.Scrypt{N: n, R: r, P: p, Salt: crypt.Random(saltSize)}
	derived, err := kdf.Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return jsontree.Value{}, err
	}
	wrapped, params := seal(derived, master, "key_params")
	return jsontree.NewObject("",
		jsontree.NewNumber("type", 1),
		jsontree.NewString("uuid", newID()),
		jsontree.NewString("key", hex.EncodeToString(wrapped)),
		params,
		jsontree.NewNumber("n", n),
		jsontree.NewNumber("r", r),
		jsontree.NewNumber("p", p),
		jsontree.NewString("salt", hex.EncodeToString(kdf.Salt)),
		jsontree.NewBool("repaired", true),
	), nil
}

// seal returns the nonce and the tag apart from the ciphertext, in an object of that name.
func seal(key, plain []byte, name string) (ciphertext []byte, params jsontree.Value) {
	nonce := crypt.Random(nonceSize)
	sealed := crypt.GCM.Key(key).Seal(nil, nonce, plain, nil)
	return sealed[:len(plain)], jsontree.NewObject(name,
		jsontree.NewString("nonce", hex.EncodeToString(nonce)),
		jsontree.NewString("tag", hex.EncodeToString(sealed[len(plain):])),
	)
}

func newID() string { return format.UUIDText(format.RandomUUID()) }
