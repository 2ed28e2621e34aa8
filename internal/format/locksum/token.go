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
)

// A Fernet token is a version, a time, an IV, CBC blocks and a MAC, in base64.
const (
	tokenIVOffset = 1 + 8
	tokenOverhead = tokenIVOffset + aes.BlockSize + sha256.Size
	smallestToken = (tokenOverhead + aes.BlockSize + 2) / 3 * 4
)

func isTokenLetter(c byte) bool { return (c|0x20)-'a' < 26 || c-'0' < 10 || c == '-' || c == '_' }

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
	reader := repair.Parser{Parse: parseLines, Salvage: salvageLines}
	if l.version == "LSVX" {
		reader = repair.Parser{Parse: parseExport, Salvage: salvageExport}
	}
	body := data[l.bodyOffset:]
	for _, end := range tokenEnds(body) {
		if plain := openToken(body[:end], key); plain != nil {
			return func(context.Context, *repair.Repairer) (*vault.Contents, error) {
				contents, err := reader.Parse(plain)
				if err == nil {
					contents.Warnings = append(contents.Warnings, l.checkTrailer(data, l.bodyOffset+end, key)...)
				}
				return contents, err
			}
		}
	}

	damaged := decryptUnauthenticated(body, key)
	if !repair.LooksDecrypted(damaged) && len(reader.Salvage(damaged).Entries) == 0 {
		return nil
	}
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		where := repair.Message{Sealed: body, File: l.file, Offset: int64(l.bodyOffset)}
		where.Cut = l.version != "LSVX" && !slices.ContainsFunc(body[len(body)-sha256.Size:], func(c byte) bool { return !isTokenLetter(c) })
		return r.Salvage(where.Diagnose(), func() *vault.Contents { return reader.Salvage(damaged) })
	}
}

// checkTrailer only warns: the token's own MAC has authenticated all of the content.
func (l *locked) checkTrailer(data []byte, tokenEnd int, key []byte) (warnings []vault.Note) {
	end := tokenEnd
	if l.version != "LSVX" {
		end = min(tokenEnd+sha256.Size, len(data))
		derived := sha256.Sum256(append([]byte("LSV-HMAC"), key...))
		if !slices.ContainsFunc(append([][]byte{derived[:]}, l.hmacKeys...), func(macKey []byte) bool {
			return hmac.Equal(crypt.HMAC(macKey, data[:tokenEnd]), data[tokenEnd:end])
		}) {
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
