// Package freeotp reads the backup of FreeOTP 2 for Android, and the export of FreeOTP+.
package freeotp

import (
	"bytes"
	"context"
	"embed"
	"slices"
	"strconv"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the row of FreeOTP in the table of formats.
var Format = format.Format{
	Name:        "freeotp",
	DisplayName: "FreeOTP",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	OtherNames:  []string{"FreeOTP+"},
	// Each secret has a tag. Nothing binds names, settings or the number of tokens.
	Checks: repair.Checks{Bits: 128, Scope: repair.EachPart},
}

const (
	masterKeyName = "masterKey"
	nonceSize     = 12
	// Other programs serialise maps too, and of any size.
	largest = 64 << 20
)

var hashes = map[string]crypt.Hash{"PBKDF2withHmacSHA1": crypt.SHA1, "PBKDF2withHmacSHA512": crypt.SHA512}

// A sealedKey is the master key or a token's secret.
type sealedKey struct{ nonce, sealed, associated []byte }

// parseSealedKey takes the nonce from DER, which wraps it in a sequence except on Android 6.
func parseSealedKey(object jsontree.Value) (k sealedKey, valid bool) {
	const octets = "\x04\x0c"
	_, rest, _ := bytes.Cut(signedBytes(object.Get("mParameters")), []byte(octets))
	if len(rest) < nonceSize {
		return k, false
	}
	return sealedKey{rest[:nonceSize], signedBytes(object.Get("mCipherText")), object.Get("mToken").Bytes()}, true
}

// signedBytes reads a list of Java's bytes, which run from −128 to 127. It returns nil for any other.
func signedBytes(list jsontree.Value) []byte {
	data := make([]byte, len(list.Items))
	for i, item := range list.Items {
		n, err := strconv.ParseInt(string(item.Raw), 10, 8)
		if err != nil {
			return nil
		}
		data[i] = byte(n)
	}
	return data
}

func (k sealedKey) open(key []byte) ([]byte, bool) {
	return crypt.GCM.Key(key).Open(k.nonce, k.sealed, k.associated)
}

type locked struct {
	javaMap
	file       *input.File
	kdf        crypt.PBKDF2
	master     sealedKey
	masterSpan repair.Span
}

func sniff(head format.Head) bool { return head.StartsWith(magic) || startsLikePlus(head) }

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	if startsLikePlus(format.ParseHead(file.Head())) {
		return describePlus(candidate)
	}
	data, err := file.Prefix(largest)
	if err != nil {
		return nil, err
	}
	if !bytes.Contains(data, []byte(masterKeyName)) && !bytes.Contains(data, []byte("mCipherText")) {
		return nil, nil
	}
	if file.Size > largest {
		return nil, fault.TooLarge("file-too-large", file.Name, largest>>20)
	}
	l := &locked{javaMap: parseMap(data), file: file}
	v := &format.Vault{Info: vault.Info{
		Cipher:     string(crypt.GCM),
		Credential: vault.Passphrase,
		Protection: vault.SecretsOnly,
		Notes:      append(format.TrailingBytes(file, l.end), fault.Note("freeotp-names")),
	}}
	v.Unchecked = settingsIn(data)
	at := slices.IndexFunc(l.pairs, func(p pair) bool { return p.key == masterKeyName })
	if at < 0 {
		v.Header = repair.First(file.Size)
		v.Clues = []repair.Clue{{IsLarge: l.hasLostMuch}}
		return v, fault.Damaged("header-damaged", file.Name)
	}
	l.masterSpan = l.pairs[at].Span
	v.Header = []repair.Span{{End: l.headerEnd}, l.masterSpan}
	v.UnlockWork = int64(len(l.pairs)) << 12 // each secret has a cipher of its own to set up
	err = l.readMasterKey(l.pairs[at].value)
	v.KDF = l.kdf.Cost()
	v.Unlock = l.unlock
	return v, err
}

func (l *locked) readMasterKey(stored []byte) error {
	object, err := jsontree.ParseObject(stored, budget.For(l.file.Name, l.file.Size))
	if vault.KindOf(err) == vault.TooLarge { // after any other failure, its members are missing
		return err
	}
	algorithm := object.Get("mAlgorithm").Text()
	l.kdf = crypt.PBKDF2{
		Hash:       hashes[algorithm],
		Iterations: object.Get("mIterations").Uint(),
		Salt:       signedBytes(object.Get("mSalt")),
	}
	var valid bool
	l.master, valid = parseSealedKey(object.Get("mEncryptedKey"))
	if !valid || algorithm == "" || len(l.kdf.Salt) == 0 || len(l.master.sealed) != crypt.KeySize+crypt.TagSize {
		return fault.Damaged("header-damaged", l.file.Name)
	}
	if l.kdf.Hash == "" {
		return fault.Unsupported("unknown-setting", "FreeOTP", algorithm)
	}
	return l.kdf.Check()
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	master, authentic := l.master.open(derived)
	if !authentic {
		return nil, fault.Wrong("freeotp-wrong")
	}
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) { return l.read(r, master), nil }, nil
}
