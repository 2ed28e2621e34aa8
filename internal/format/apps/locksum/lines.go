package locksum

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

const (
	separator = "||"
	hashSize  = 2 * sha256.Size
)

var (
	linesParser  = repair.Parser{Parse: parseLines, Salvage: salvageLines}
	exportParser = repair.Parser{Parse: parseExport, Salvage: salvageExport}
)

// entry has no title, because the text itself is the secret.
func entry(text, hash string) vault.Entry {
	secret := format.Field("text", text)
	check := format.Field("hash", hash)
	secret.Secret = true
	check.Secret = true
	check.Minor = true
	return vault.Entry{Type: "text", Fields: []vault.Field{secret, check}}
}

func hashes(text, hash []byte) bool {
	sum := sha256.Sum256(text)
	return strings.EqualFold(hex.EncodeToString(sum[:]), string(hash))
}

// confirm lets the hash decide whether stored is the text or its base64.
func confirm(stored, hash []byte) (text []byte, confirmed bool) {
	decoded, err := base64.URLEncoding.AppendDecode(nil, stored)
	if err == nil && hashes(decoded, hash) {
		return decoded, true
	}
	return stored, hashes(stored, hash)
}

// nextHash returns the place of the next separator that a hash follows, or -1.
func nextHash(plain []byte, from int) int {
	for {
		ahead := bytes.Index(plain[from:], []byte(separator))
		from += ahead
		if ahead < 0 || from+len(separator)+hashSize > len(plain) {
			return -1
		}
		if len(bytes.TrimLeft(plain[from+len(separator):][:hashSize], "0123456789abcdefABCDEF")) == 0 {
			return from
		}
		from++
	}
}

// parseLines reads authentic plaintext. A text that was stored as it is may span lines.
func parseLines(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	contents := &vault.Contents{}
	odd := 0
	add := func(stored, hash []byte) {
		text, confirmed := confirm(stored, hash)
		contents.Entries = append(contents.Entries, entry(string(text), string(hash)))
		if !confirmed {
			odd++
		}
	}
	start := 0
	for at := nextHash(plain, 0); at >= 0; {
		if err := b.Take(budget.Entry); err != nil {
			return nil, err
		}
		end := at + len(separator) + hashSize
		if end == len(plain) || plain[end] == '\n' {
			hash := plain[end-hashSize : end]
			stray, stored := splitStray(plain[start:at], hash)
			if len(bytes.TrimSpace(stray)) > 0 {
				add(stray, nil)
			}
			add(stored, hash)
			start = min(end+1, len(plain))
		}
		at = nextHash(plain, end)
	}
	if len(bytes.TrimSpace(plain[start:])) > 0 {
		add(plain[start:], nil)
	}
	if odd > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("locksum-odd-lines", odd))
	}
	return contents, nil
}

// splitStray takes lines that have no hash off the front of a text, unless the hash confirms them as part of it.
func splitStray(stored, hash []byte) (stray, rest []byte) {
	lineEnd := bytes.LastIndexByte(stored, '\n')
	if lineEnd < 0 {
		return nil, stored
	}
	if _, confirmed := confirm(stored, hash); confirmed {
		return nil, stored
	}
	return stored[:lineEnd], stored[lineEnd+1:]
}

// salvageLines keeps only the lines that their own hash confirms.
func salvageLines(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	start := 0
	for at := nextHash(damaged, 0); at >= 0 && b.Take(budget.Entry) == nil; at = nextHash(damaged, start) {
		end := at + len(separator) + hashSize
		stored := bytes.TrimPrefix(damaged[start:at], []byte("\n"))
		hash := damaged[end-hashSize : end]
		for _, from := range lineStarts(stored) {
			if text, confirmed := confirm(stored[from:], hash); confirmed {
				contents.Entries = append(contents.Entries, entry(string(text), string(hash)))
				break
			}
		}
		start = end
	}
	return contents
}

// lineStarts guesses where a line begins when noise precedes it, and may have taken its line end.
func lineStarts(stored []byte) []int {
	starts := []int{0, bytes.LastIndexByte(stored, '\n') + 1}
	letters := len(stored)
	for letters > 0 && (isTokenLetter(stored[letters-1]) || stored[letters-1] == '=') {
		letters--
	}
	for from := letters; from < min(letters+16, len(stored)); from++ {
		starts = append(starts, from)
	}
	return starts
}
