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
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

// A Fernet token is a version, a time, an IV, CBC blocks and a MAC, in base64.
const (
	tokenIVOffset = 1 + 8
	tokenOverhead = tokenIVOffset + aes.BlockSize + sha256.Size
	smallestToken = (tokenOverhead + aes.BlockSize + 2) / 3 * 4
	// Damage in this many letters can leave too little text to show that a key is right.
	tokenHeaderSize = 192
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
		ends = append(ends, tokenSize(blocks))
	}
	return ends
}

func tokenSize(blocks int) int {
	return base64.URLEncoding.EncodedLen(tokenOverhead + blocks*aes.BlockSize)
}

// openToken guards the library, which ignores base64 errors and can panic on a short body.
func openToken(token, key []byte) []byte {
	raw, err := base64.URLEncoding.AppendDecode(nil, token)
	if body := len(raw) - tokenOverhead; err != nil || body <= 0 || body%aes.BlockSize != 0 {
		return nil
	}
	return fernet.VerifyAndDecrypt(token, 0, []*fernet.Key{(*fernet.Key)(key)})
}

func (l *locked) tryToken(test repair.KeyTest, data, key []byte) format.Read {
	parser := linesParser
	if l.isExport() {
		parser = exportParser
	}
	body := data[l.bodyOffset:]
	if test.RulesOut(body, func(start []byte) []byte { return decryptUnauthenticated(start, key) }) {
		return nil
	}
	if read := l.tryEnds(data, key, parser, tokenEnds(body)...); read != nil {
		return read
	}
	damaged := decryptUnauthenticated(body, key)
	b := budget.For(l.file.Name, l.file.Size)
	keyFits := repair.LooksDecrypted(damaged) || len(parser.Salvage(damaged, b).Entries) > 0
	// Where more letters follow the token, it ends with the padding after its text, which may itself pass for text.
	blocksOfText := text.SoundLength(damaged) / aes.BlockSize
	if read := l.tryEnds(data, key, parser, tokenSize(blocksOfText+1), tokenSize(blocksOfText)); read != nil {
		return read
	}
	if !keyFits {
		return nil
	}
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		clue := l.clue(body, key, text.SoundLength(damaged))
		clue.IsLarge = repair.EndsInText(damaged)
		r.Suspect(clue)
		where := repair.Message{Sealed: body, Cut: l.lacksOuterHMAC(body), File: l.file, Offset: int64(l.bodyOffset)}
		return r.Salvage(where.Diagnose(), func() *vault.Contents { return parser.Salvage(damaged, r.Budget()) })
	}
}

// tryEnds returns nil unless the token authenticates at one of these sizes.
func (l *locked) tryEnds(data, key []byte, parser repair.Parser, ends ...int) format.Read {
	body := data[l.bodyOffset:]
	for _, end := range ends {
		plain := openToken(body[:min(end, len(body))], key)
		if plain == nil {
			continue
		}
		return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
			contents, err := parser.Parse(plain, r.Budget())
			if err != nil {
				return nil, err
			}
			contents.Warnings = append(contents.Warnings, l.checkTrailer(data, l.bodyOffset+end, key)...)
			return contents, nil
		}
	}
	return nil
}

// clue points to where the plaintext turns to noise, or else to the MAC.
func (l *locked) clue(body, key []byte, soundText int) repair.Clue {
	const macLetters = 48
	token := bytes.TrimSpace(body)
	if !l.isExport() {
		token = body[:len(body)-sha256.Size]
	}
	offsetOf := func(letter int) int64 { return int64(l.bodyOffset + letter) }
	noise := tokenIVOffset + aes.BlockSize + soundText
	mac := repair.Span{Start: offsetOf(len(token) - macLetters), End: offsetOf(len(token) + 1)}
	hashed := func() *repair.Hashed {
		decode := func(letters []byte, _ int) []byte { return text.DamagedBase64(letters, text.Base64URL) }
		raw := decode(token, 0)
		if (len(raw)-tokenOverhead)%aes.BlockSize != 0 || len(raw) < tokenOverhead {
			return nil
		}
		end := len(raw) - sha256.Size
		return &repair.Hashed{
			Hash: crypt.SHA256, Key: key[:16], Sum: raw[end:], Covered: repair.Span{End: int64(end)},
			Stored: token, Likeliest: noise * 4 / 3, OffsetOf: offsetOf,
			Decode: decode, Alphabet: text.Base64URL,
		}
	}
	span := repair.Span{Start: offsetOf(0), End: mac.End}
	return repair.Clue{Span: span, Hashed: hashed, Near: repair.At(format.NearNoise(noise, offsetOf), mac)}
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
	return append(warnings, format.TrailingBytes(l.file, int64(end))...)
}

// decryptUnauthenticated keeps each letter's place, so that CBC recovers one block after a hole.
func decryptUnauthenticated(body, key []byte) []byte {
	raw := text.DamagedBase64(body, text.Base64URL)
	if len(raw) < tokenIVOffset+aes.BlockSize {
		return nil
	}
	return crypt.DecryptCBC(key[16:], raw[tokenIVOffset:][:aes.BlockSize], raw[tokenIVOffset+aes.BlockSize:])
}
