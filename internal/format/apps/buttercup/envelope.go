package buttercup

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"rescate/internal/crypt"
	"rescate/internal/text"
)

// contentStart is after the magic and the format's letter.
const contentStart = 14

const (
	ivSize    = 16
	hexDigits = "0123456789abcdef"
)

// An envelope is the file's one line: CONTENT$IV$SALT$AUTH$ROUNDS$METHOD. Old versions end sooner.
type envelope struct {
	content, ivText []byte
	iv, auth        []byte
	kdf             crypt.PBKDF2
	isGCM           bool
	end             int
}

// parse stops at the last part that it knows, because some real files have a repeated tail
// that has locked their owners out.
func (e *envelope) parse(data []byte) (valid bool) {
	const oldestRounds = 1000
	line := data[min(contentStart, len(data)):]
	e.content = line[:contentLength(line)]
	parts := bytes.SplitN(line[len(e.content):], []byte("$"), 4)
	if len(parts) < 4 {
		return false
	}
	e.ivText = parts[1]
	e.kdf = crypt.PBKDF2{Hash: crypt.SHA256, Iterations: oldestRounds, Salt: parts[2], Size: 2 * crypt.KeySize}
	auth, rest := cutRun(parts[3], hexDigits, 64)
	if after, hasRounds := bytes.CutPrefix(rest, []byte("$")); hasRounds {
		var digits []byte
		digits, rest = cutRun(after, "0123456789", len(after))
		e.kdf.Iterations, _ = strconv.ParseUint(string(digits), 10, 64) // the KDF refuses 0, and too many
	}
	rest, e.isGCM = bytes.CutPrefix(rest, []byte("$gcm"))
	rest, _ = bytes.CutPrefix(rest, []byte("$cbc"))
	e.end = len(data) - len(rest)

	e.iv, _ = hex.AppendDecode(nil, e.ivText) // their lengths show any error
	e.auth, _ = hex.AppendDecode(nil, auth)
	authSize := crypt.KeySize
	if e.isGCM {
		authSize = crypt.TagSize
	}
	hasBrokenSalt := bytes.ContainsAny(e.kdf.Salt, " \r\n")
	isBrokenOff := len(rest) > 0 && rest[0] <= ' ' && bytes.Contains(rest[:min(len(rest), 16)], []byte("$"))
	return len(e.ivText) == 2*ivSize && len(e.iv) == ivSize && len(e.auth) == authSize && !hasBrokenSalt && !isBrokenOff
}

// contentLength looks for the IV, because damage can put a dollar sign into the content.
func contentLength(line []byte) int {
	for at := range line {
		if line[at] != '$' {
			continue
		}
		iv, rest := cutRun(line[at+1:], hexDigits, 2*ivSize)
		if len(iv) == 2*ivSize && bytes.HasPrefix(rest, []byte("$")) {
			return at
		}
	}
	return len(line)
}

func cutRun(data []byte, letters string, longest int) (run, rest []byte) {
	start := data[:min(len(data), longest)]
	size := len(start) - len(bytes.TrimLeft(start, letters))
	return data[:size], data[size:]
}

// covered returns the texts that the MAC covers.
func (e *envelope) covered() []byte { return slices.Concat(e.content, e.ivText, e.kdf.Salt) }

// Both formats hold a gzip stream as text. Format A writes a character for each byte, and B base64.
const startOfA, startOfB = "\x1f\u008b\x08", "H4sI"

// soundLength returns how much of a plaintext is such text.
func soundLength(plain []byte) int {
	isNoise := func(r rune) bool { return r > 0xff }
	if bytes.HasPrefix(plain, []byte(startOfB)) {
		isNoise = func(r rune) bool { return !strings.ContainsRune(text.Base64Standard+"=", r) }
	}
	if at := bytes.IndexFunc(plain, isNoise); at >= 0 {
		return at
	}
	return len(plain)
}

// looksDecrypted finds a run that a wrong key gives by a chance under 2⁻⁵⁰.
func looksDecrypted(plain []byte) bool {
	const convincing = 64
	for run := range bytes.FieldsFuncSeq(plain, func(r rune) bool { return r == utf8.RuneError || r > 0xff }) {
		if len(run) >= convincing {
			return true
		}
	}
	return false
}

func packedIn(plain []byte) []byte {
	if bytes.HasPrefix(plain, []byte(startOfA)) {
		packed, _ := text.Latin1.Encode(string(plain)) // gzip's own check finds any other character
		return packed
	}
	return text.DamagedBase64(plain, text.Base64Standard)
}
