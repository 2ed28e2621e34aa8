package firefox

import (
	"cmp"
	"context"
	"crypto/sha512"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// NSS names each column after the number of a PKCS #11 attribute.
const (
	classColumn = "a0"
	valueColumn = "a11"

	secretKeyClass = "\x00\x00\x00\x04"
)

// usualRounds is what NSS uses with a primary password. Without one it uses 1.
const usualRounds = 10_000

// A keyStore is what key4.db holds for the logins.
type keyStore struct {
	file  *input.File
	salt  []byte
	check *sealed // nil where it is damaged
	keys  []sealed
}

// readKeyStore passes over damage, unless it leaves no key. It returns what it has found even after an error.
func readKeyStore(file *input.File) (*keyStore, error) {
	k := &keyStore{file: file}
	d, openErr := openDatabase(file)
	b := budget.For(file.Name, file.Size)
	saltErr := d.rows("metaData", b, func(r row) {
		if r.text("id") != "password" {
			return
		}
		k.salt = r.bytes("item1")
		if check, isKnown := parseSealed(r.bytes("item2")); isKnown {
			k.check = &check
		}
	})
	hasUnknownKey := false
	keysErr := d.rows("nssPrivate", b, func(r row) {
		if r.text(classColumn) != secretKeyClass {
			return
		}
		if key, isKnown := parseSealed(r.bytes(valueColumn)); isKnown {
			k.keys = append(k.keys, key)
		} else {
			hasUnknownKey = true
		}
	})
	failure := cmp.Or(b.Err(), openErr, saltErr, keysErr)
	switch {
	case failure != nil && vault.KindOf(failure) != vault.Damaged:
		return k, failure
	case len(k.keys) > limit.Passphrases:
		return k, fault.TooLarge("too-many-keys", file.Name, limit.Passphrases)
	case k.salt != nil && k.keys != nil:
		return k, k.checkCost()
	case failure != nil, k.keys != nil:
		return k, fault.Damaged("firefox-keys-damaged", file.Name)
	case hasUnknownKey:
		return k, fault.Unsupported("firefox-keys-unknown", file.Name)
	}
	return k, fault.Incomplete("firefox-keys-empty", file.Name)
}

// everySealed starts with the value that a password is tested on.
func (k *keyStore) everySealed() []sealed {
	if k.check == nil {
		return k.keys
	}
	return slices.Concat([]sealed{*k.check}, k.keys)
}

func (k *keyStore) checkCost() error {
	var costs []crypt.Cost
	for _, each := range k.everySealed() {
		if err := each.pbkdf2().Check(); err != nil {
			return err
		}
		costs = append(costs, each.cost())
	}
	return crypt.CheckTotal(costs)
}

// open returns the keys, or none for a wrong password.
func (k *keyStore) open(ctx context.Context, given format.Key) (keys [][]byte, err error) {
	hash := crypt.SHA1
	if len(k.salt) == sha512.Size384 {
		hash = crypt.SHA384
	}
	secret := hash.Sum(k.salt, given.Passphrase)
	isRight := false
	if k.check != nil {
		check, err := k.check.open(ctx, given.Deriver, secret, 1)
		isRight = string(check) == "password-check"
		if err != nil || !isRight && given.IsGuess {
			return nil, err
		}
	}
	// A key has at least 8 bytes of padding. That proves a password too, so damage to the check loses nothing.
	const paddingOfKey = 8
	for _, each := range k.keys {
		key, err := each.open(ctx, given.Deriver, secret, paddingOfKey)
		if err != nil {
			return nil, err
		}
		if key != nil {
			keys = append(keys, key)
		}
	}
	if isRight && keys == nil {
		return nil, fault.Damaged("firefox-keys-damaged", k.file.Name)
	}
	return keys, nil
}

// openWithoutPassword tries the empty password, if that is quick enough for a search of a disk.
func (k *keyStore) openWithoutPassword() (keys [][]byte, err error) {
	if slices.ContainsFunc(k.everySealed(), func(s sealed) bool { return s.rounds > usualRounds }) {
		return nil, nil
	}
	// A guess stops at the check. That is enough where more rounds show that there was a password.
	empty := format.Key{Deriver: crypt.Direct, IsGuess: k.everySealed()[0].rounds > 1}
	return k.open(context.Background(), empty)
}
