// Package andotp reads the backups of andOTP.
package andotp

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"path"
	"strings"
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

// Format is the row of andOTP in the table of formats.
var Format = format.Format{
	Name:        "andotp",
	DisplayName: "andOTP",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	Sign:        format.WeakSign,
	Headerless: &format.Headerless{
		Guess:      guess,
		Names:      []string{usualName},
		Extensions: []string{".aes"},
	},
	// One tag binds the accounts and their end.
	Checks: repair.Checks{Bits: 128},
}

const (
	usualName = "otp_accounts*.aes"
	countSize = 4
	saltSize  = 12
	nonceSize = 12
	// The later layout has a count of iterations and a salt before its nonce.
	laterStart = countSize + saltSize
	// A backup holds no pictures, so it is never larger than this.
	largest = 16 << 20
)

// The app draws its iterations from this range. Early releases may have used others.
const (
	fewestUsual, mostUsual = 140_000, 160_000
	mostUnderAnyName       = 200_000
	mostUnderUsualName     = 10_000_000
)

func iterationsOf(head []byte) uint64 { return format.BigEndian(head).Uint(countSize) }

func hasUsualCount(head []byte) bool {
	iterations := iterationsOf(head)
	return iterations >= fewestUsual && iterations <= mostUsual && input.LooksEncrypted(head)
}

func sniff(head format.Head) bool { return hasUsualCount(head.Bytes) || startsLikeList(head.Bytes) }

func startsLikeList(head []byte) bool {
	items, isList := bytes.CutPrefix(bytes.TrimSpace(head), []byte("["))
	names := []string{"secret", "issuer", "label", "tags", "thumbnail", "last_used", "used_frequency"}
	return isList && format.ParseHead(items).HasString(names...)
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	if hasUsualCount(file.Head()) {
		return newLocked(file, iterationsOf(file.Head())), checkSize(file)
	}
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	if json.Mentions(`"secret"`, `"label"`, `"type"`) < 3 || json.Mentions(`"algorithm"`, `"digits"`, `"period"`) == 0 {
		return nil, nil
	}
	return json.Plain(parser), nil
}

func checkSize(file *input.File) error {
	if file.Size > largest {
		return fault.TooLarge("file-too-large", file.Name, largest>>20)
	}
	return nil
}

// guess takes any random bytes for the old layout, which costs one hash to try.
func guess(file *input.File) *format.Vault {
	const longestKey = 64
	shortest, most := int64(longestKey+1), uint64(mostUnderAnyName)
	hasUsualName, _ := path.Match(usualName, strings.ToLower(file.Base()))
	if hasUsualName {
		shortest, most = nonceSize+crypt.TagSize, mostUnderUsualName
	}
	if file.Size < shortest || file.Size > largest && !hasUsualName || !input.LooksEncrypted(file.Head()) {
		return nil
	}
	iterations := iterationsOf(file.Head())
	if iterations > most {
		iterations = 0
	}
	v := newLocked(file, iterations)
	v.Info.Guess = true
	return v
}

type locked struct {
	file       *input.File
	readAll    func() ([]byte, error) // reads once, however many keys are tried
	iterations uint64                 // 0 where only the old layout is possible
}

func newLocked(file *input.File, iterations uint64) *format.Vault {
	l := &locked{file: file, readAll: sync.OnceValues(file.ReadAll), iterations: iterations}
	v := &format.Vault{Unlock: l.unlock}
	v.Header = repair.First(laterStart + nonceSize)
	v.Info = vault.Info{Version: "1", Cipher: string(crypt.GCM), Credential: vault.Passphrase}
	v.KDF = crypt.Cost{Function: "SHA-256", Text: "SHA-256"}
	if iterations > 0 {
		v.Info.Version = "2"
		v.KDF = l.kdf(nil).Cost()
	}
	return v
}

func (l *locked) kdf(salt []byte) crypt.PBKDF2 {
	return crypt.PBKDF2{Hash: crypt.SHA1, Iterations: l.iterations, Salt: salt}
}

// unlock always tries the old layout, whose nonce can pass for a count.
func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	if err := checkSize(l.file); err != nil {
		return nil, err
	}
	data, err := l.readAll()
	if err != nil {
		return nil, err
	}
	hashed := sha256.Sum256(key.Passphrase)
	if read := l.try(ctx, key.Test, hashed[:], data, 0); read != nil {
		return read, nil
	}
	if l.iterations == 0 || len(data) < laterStart+nonceSize {
		return nil, fault.Wrong("wrong-or-header")
	}
	derived, err := l.kdf(data[countSize:laterStart]).Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	if read := l.try(ctx, key.Test, derived, data, laterStart); read != nil {
		return read, nil
	}
	return nil, fault.Wrong("wrong-or-header")
}

// try returns nil for a wrong key.
func (l *locked) try(ctx context.Context, test repair.KeyTest, key, data []byte, nonceStart int) format.Read {
	start := nonceStart + nonceSize
	m := repair.Message{
		Key:    crypt.GCM.Key(key),
		Nonce:  data[nonceStart:start],
		Sealed: data[start:],
		File:   l.file,
		Offset: int64(start),
	}
	return format.UnlockMessage(ctx, test, m, parser)
}
