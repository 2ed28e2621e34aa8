// Package buttercup reads Buttercup's vaults, in its formats A and B.
package buttercup

import (
	"bytes"
	"context"
	"crypto/hmac"
	"embed"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Buttercup's row in the table of formats.
var Format = format.Format{
	Name:        "buttercup",
	DisplayName: "Buttercup",
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       format.Magic(magic),
	Describe:    describe,
	// A MAC or a tag binds the content, its end, the IV and the salt.
	Checks: repair.Checks{Bits: 128},
}

const magic = "b~>buttercup/"

type locked struct {
	envelope
	file *input.File
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	data, err := file.ReadAll()
	if err != nil {
		return nil, err
	}
	l := &locked{file: file}
	v := &format.Vault{Unlock: l.unlock, Info: vault.Info{Credential: vault.Passphrase}}
	const longestSettings = 256
	settingsAt := file.Size - longestSettings
	if at := bytes.IndexByte(data, '$'); at >= 0 {
		settingsAt = max(settingsAt, int64(at))
	}
	v.Header = []repair.Span{{End: contentStart}, {Start: settingsAt, End: file.Size}}
	if !l.parse(data) {
		const fewestSigns = 3 // of the oldest files; one change restores only one
		if bytes.Count(data, []byte("$")) < fewestSigns-1 {
			v.Clues = []repair.Clue{{IsLarge: true}}
		}
		return v, fault.Damaged("buttercup-no-settings", file.Name)
	}
	v.Header[1] = repair.Span{Start: int64(contentStart + len(l.content)), End: int64(l.end)}
	v.Info.Version = strings.ToUpper(text.Escape(string(data[len(magic):contentStart])))
	v.KDF = l.kdf.Cost()
	v.Info.Cipher = "AES-256-CBC, HMAC-SHA-256"
	if l.isGCM {
		v.Info.Cipher = string(crypt.GCM)
	}
	if len(bytes.TrimSpace(data[l.end:])) > 0 {
		v.Info.Notes = format.TrailingBytes(file, int64(l.end))
	}
	if isRewrapped := bytes.ContainsAny(l.content, " \r\n") && utf8.Valid(l.content); isRewrapped {
		v.Damage = fault.Damaged("json-damaged", file.Name)
	}
	return v, l.kdf.Check()
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	enough := 1 << 10
	if key.IsGuess { // a longer look then takes the place of the MAC, which is over all of the content
		enough = 16 << 10
	}
	start := l.decrypt(derived, l.content[:min(len(l.content), enough)])
	triesMAC := !key.IsGuess || len(l.content) <= enough
	if !looksDecrypted(start) && (!triesMAC || !l.isAuthentic(derived)) {
		return nil, fault.Wrong("wrong-or-header")
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return l.read(ctx, r, derived)
	}, nil
}

// isAuthentic takes both keys: the cipher's, and then the MAC's.
func (l *locked) isAuthentic(keys []byte) bool {
	if !l.isGCM {
		return hmac.Equal(crypt.HMAC(keys[crypt.KeySize:], l.covered()), l.auth)
	}
	sealed := append(text.Base64(string(l.content)), l.auth...)
	_, authentic := crypt.GCM.Key(keys[:crypt.KeySize]).Open(l.iv, sealed, l.covered()[len(l.content):])
	return authentic
}

// decrypt authenticates nothing.
func (l *locked) decrypt(keys, letters []byte) []byte {
	ciphertext := text.DamagedBase64(letters, text.Base64Standard)
	if l.isGCM {
		return crypt.GCM.Key(keys[:crypt.KeySize]).DecryptUnauthenticated(l.iv, ciphertext)
	}
	plain, _ := crypt.Unpad(crypt.DecryptCBC(keys[:crypt.KeySize], l.iv, ciphertext))
	return plain
}

func (l *locked) read(ctx context.Context, r *repair.Repairer, keys []byte) (*vault.Contents, error) {
	plain := l.decrypt(keys, l.content)
	if l.isAuthentic(keys) {
		content, err := format.GunzipVault(packedIn(plain), r.Budget())
		if err != nil {
			return nil, err
		}
		return parse(content, r.Budget())
	}
	sound := soundLength(plain)
	r.Suspect(l.clue(keys, sound))
	return r.Salvage(fault.Damaged("right-but-changed", l.file.Name), func() *vault.Contents {
		if contents := l.salvagePastHoles(ctx, plain, r.Budget()); contents != nil {
			return contents
		}
		content, _ := format.GunzipVault(packedIn(plain[:sound]), r.Budget()) // as far as it goes
		return salvage(content, r.Budget())
	})
}

func (l *locked) clue(keys []byte, sound int) repair.Clue {
	offsetOf := func(letter int) int64 { return int64(contentStart + letter) }
	clue := repair.Clue{
		Span:          repair.Span{Start: contentStart, End: offsetOf(len(l.content))},
		Near:          repair.At(format.NearNoise(sound, offsetOf)),
		TriesEveryBit: l.isGCM,
	}
	if l.isGCM {
		return clue
	}
	clue.Hashed = func() *repair.Hashed {
		covered := l.covered()
		gained := map[int]int{1: 1, 3: -1}[len(l.content)%4]
		return &repair.Hashed{
			Hash:      crypt.SHA256,
			Key:       keys[crypt.KeySize:],
			Sum:       l.auth,
			Stored:    append(covered, 0), // room for a byte that is lacking
			Gained:    gained,
			Covered:   repair.Span{End: int64(len(covered) - gained)},
			Likeliest: sound * 4 / 3,
			OffsetOf:  offsetOf,
		}
	}
	return clue
}
