package age

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"strconv"

	"filippo.io/age"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

const (
	scryptType      = "scrypt"
	fileKeySize     = 16
	saltSize        = 16
	secretKeyPrefix = "AGE-SECRET-KEY-"
)

type identityFunc func(stanzas []*age.Stanza) ([]byte, error)

func (f identityFunc) Unwrap(stanzas []*age.Stanza) ([]byte, error) { return f(stanzas) }

// scryptCost reads the one stanza of a file with a passphrase. The library's own
// identity could use neither the fast scrypt nor our limits.
func (l *locked) scryptCost() (crypt.Scrypt, error) {
	damaged := fault.Damaged("header-damaged", l.file.Name)
	stanza := l.stanzas[0]
	if len(l.stanzas) != 1 || len(stanza.Args) != 2 || len(stanza.Body) != fileKeySize+crypt.TagSize {
		return crypt.Scrypt{}, damaged
	}
	salt, saltErr := base64.RawStdEncoding.Strict().DecodeString(stanza.Args[0])
	logN, costErr := strconv.ParseUint(stanza.Args[1], 10, 8)
	if saltErr != nil || len(salt) != saltSize || costErr != nil {
		return crypt.Scrypt{}, damaged
	}
	kdf := scryptWith(salt, logN)
	return kdf, kdf.Check()
}

func scryptWith(salt []byte, logN uint64) crypt.Scrypt {
	labelledSalt := append([]byte("age-encryption.org/v1/scrypt"), salt...)
	return crypt.Scrypt{N: 1 << min(logN, 62), R: 8, P: 1, Salt: labelledSalt}
}

func (l *locked) fileKey(ctx context.Context, key format.Key) ([]byte, error) {
	var identities []age.Identity
	var err error
	wrong := fault.Wrong("wrong-identity")
	if l.has(scryptType) {
		wrong = fault.Wrong("wrong-or-header")
		identities, err = l.passphraseIdentity(ctx, key)
	} else {
		identities, err = parseIdentities(ctx, key)
	}
	if err != nil {
		return nil, err
	}
	fileKey, err := age.DecryptHeader(l.header, identities...)
	if _, noMatch := errors.AsType[*age.NoIdentityMatchError](err); noMatch {
		if !l.has(scryptType) && !hasMistypedKey(key) {
			wrong = fault.RuleOut(fault.NearMisses, wrong)
		}
		return nil, wrong
	}
	if err != nil {
		return nil, fault.Damaged("header-damaged", l.file.Name)
	}
	return fileKey, nil
}

func (l *locked) passphraseIdentity(ctx context.Context, key format.Key) ([]age.Identity, error) {
	kdf, err := l.scryptCost()
	if err != nil {
		return nil, err
	}
	derived, err := kdf.Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	unwrap := func(stanzas []*age.Stanza) ([]byte, error) {
		zeroNonce := make([]byte, 12)
		fileKey, authentic := crypt.ChaCha.Key(derived).Open(zeroNonce, stanzas[0].Body, nil)
		if !authentic {
			return nil, age.ErrIncorrectIdentity
		}
		return fileKey, nil
	}
	return []age.Identity{identityFunc(unwrap)}, nil
}

// parseKey returns nothing for a word that is no key.
func parseKey(word []byte) []age.Identity {
	found, _ := age.ParseIdentities(bytes.NewReader(bytes.ToUpper(word)))
	return found
}

// parseIdentities takes the keys in the key file, or else those typed or pasted.
func parseIdentities(ctx context.Context, key format.Key) (identities []age.Identity, err error) {
	keys := text.Decode(key.File)
	if key.File == nil {
		keys = key.Passphrase
	} else if isEncrypted(keys) {
		keys, err = decryptIdentityFile(ctx, keys, key)
		if err != nil {
			return nil, err
		}
	}
	// Word by word, so that one key that the library cannot use spoils no other.
	for word := range bytes.FieldsSeq(keys) {
		identities = append(identities, parseKey(word)...)
	}
	switch {
	case len(identities) > 0:
		return identities, nil
	case bytes.Contains(keys, []byte("AGE-PLUGIN-")), bytes.Contains(keys, []byte("PRIVATE KEY-----")):
		return nil, fault.Unsupported("age-recipient", "SSH, plugin")
	case key.File == nil && !hasMistypedKey(key) && !bytes.Contains(keys, []byte(secretKeyPrefix)):
		return nil, fault.Incomplete("age-identity-missing")
	case hasMistypedKey(key):
		return nil, fault.RuleOut(fault.Repair, fault.Wrong("not-an-identity"))
	}
	return nil, errNoIdentity
}

var errNoIdentity = fault.RuleOut(fault.AnyRemedy, fault.Wrong("not-an-identity"))

func decryptIdentityFile(ctx context.Context, file []byte, key format.Key) ([]byte, error) {
	l, err := readHeader(input.FromBytes("identity.age", file))
	if err != nil || !l.has(scryptType) {
		return nil, errNoIdentity
	}
	fileKey, err := l.fileKey(ctx, key)
	if vault.KindOf(err) == vault.WrongPassphrase {
		return nil, format.ErrKeyFileLocked
	}
	if err != nil {
		return nil, err
	}
	content, err := l.payload(fileKey, &repair.Repairer{})
	if err != nil {
		return nil, err
	}
	var keys bytes.Buffer
	err = content.Copy(ctx, &keys)
	return text.Decode(keys.Bytes()), err
}
