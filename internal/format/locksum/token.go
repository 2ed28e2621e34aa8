package locksum

import (
	"bytes"
	"context"
	"crypto/aes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"slices"

	"github.com/fernet/fernet-go"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

// A Fernet token is a version, a time, an IV, CBC blocks and a MAC, in base64.
const (
	tokenIVOffset = 1 + 8
	tokenOverhead = tokenIVOffset + aes.BlockSize + sha256.Size
	smallestToken = (tokenOverhead + aes.BlockSize + 2) / 3 * 4
)

func isTokenLetter(c byte) bool { return text.IsAlphanumeric(c) || c == '-' || c == '_' }

// tokenEnds returns where a token at the start of body may end. The outer HMAC
// follows with no separator, and may itself begin with base64 letters.
func tokenEnds(body []byte) (ends []int) {
	letters := slices.IndexFunc(body, func(c byte) bool { return !isTokenLetter(c) && c != '=' })
	if letters < 0 {
		letters = len(body)
	}
	for blocks := (letters/4*3 - tokenOverhead) / aes.BlockSize; blocks > 0 && len(ends) < 4; blocks-- {
		ends = append(ends, base64.URLEncoding.EncodedLen(tokenOverhead+blocks*aes.BlockSize))
	}
	return ends
}

// openToken guards the library, which ignores base64 errors and can panic on a short body.
func openToken(token, key []byte) []byte {
	raw, err := base64.URLEncoding.AppendDecode(nil, token)
	if body := len(raw) - tokenOverhead; err != nil || body <= 0 || body%aes.BlockSize != 0 {
		return nil
	}
	return fernet.VerifyAndDecrypt(token, 0, []*fernet.Key{(*fernet.Key)(key)})
}

func (l *locked) tryToken(data, key []byte) format.Read {
	parser := linesParser
	if l.isExport() {
		parser = exportParser
	}
	body := data[l.bodyOffset:]
	for _, end := range tokenEnds(body) {
		plain := openToken(body[:end], key)
		if plain == nil {
			continue
		}
		return func(context.Context, *repair.Repairer) (*vault.Contents, error) {
			contents, err := parser.Parse(plain)
			if err != nil {
				return nil, err
			}
			contents.Warnings = append(contents.Warnings, l.checkTrailer(data, l.bodyOffset+end, key)...)
			return contents, nil
		}
	}

	damaged := decryptUnauthenticated(body, key)
	keyFits := repair.LooksDecrypted(damaged) || len(parser.Salvage(damaged).Entries) > 0
	if !keyFits {
		return nil
	}
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		where := repair.Message{Sealed: body, Cut: l.lacksOuterHMAC(body), File: l.file, Offset: int64(l.bodyOffset)}
		return r.Salvage(where.Diagnose(), func() *vault.Contents { return parser.Salvage(damaged) })
	}
}

// lacksOuterHMAC reports whether a data file ends in the token's letters, where random bytes should be.
func (l *locked) lacksOuterHMAC(body []byte) bool {
	isBinary := func(c byte) bool { return !isTokenLetter(c) }
	return !l.isExport() && !slices.ContainsFunc(body[len(body)-sha256.Size:], isBinary)
}

// checkTrailer only warns: the token's own MAC has authenticated all of the content.
func (l *locked) checkTrailer(data []byte, tokenEnd int, key []byte) (warnings []vault.Note) {
	end := tokenEnd
	if !l.isExport() {
		end = min(tokenEnd+sha256.Size, len(data))
		holdsUnder := func(macKey []byte) bool {
			return hmac.Equal(crypt.HMAC(macKey, data[:tokenEnd]), data[tokenEnd:end])
		}
		derivedKey := sha256.Sum256(append([]byte("LSV-HMAC"), key...))
		if !holdsUnder(derivedKey[:]) && !slices.ContainsFunc(l.hmacKeys, holdsUnder) {
			warnings = append(warnings, fault.Note("locksum-outer-hmac"))
		}
	}
	if end < len(data) {
		warnings = append(warnings, fault.Note("trailing-bytes", l.file.Name, len(data)-end))
	}
	return warnings
}

// decryptUnauthenticated keeps each letter's place, so that CBC recovers one block after a hole.
func decryptUnauthenticated(body, key []byte) []byte {
	letters := bytes.Clone(body[:len(body)&^3])
	for i, c := range letters {
		if !isTokenLetter(c) {
			letters[i] = 'A'
		}
	}
	raw, _ := base64.RawURLEncoding.AppendDecode(nil, letters) // every letter is valid
	if len(raw) < tokenIVOffset+aes.BlockSize {
		return nil
	}
	return crypt.DecryptCBC(key[16:], raw[tokenIVOffset:][:aes.BlockSize], raw[tokenIVOffset+aes.BlockSize:])
}
