package locksum

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const (
	separator = "||"
	hashSize  = 2 * sha256.Size
)

// entry has no title but its hash, for the text itself is the secret.
func entry(text, hash string) vault.Entry {
	secret := format.Field("text", text)
	check := format.Field("hash", hash)
	secret.Secret, check.Secret, check.Minor = true, true, true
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

func endOfLines(plain []byte) (end int) {
	for at := nextHash(plain, 0); at >= 0; at = nextHash(plain, end) {
		end = at + len(separator) + hashSize
	}
	return end
}

// parseLines reads authentic plaintext. A text that was stored as it is may span lines.
func parseLines(plain []byte) (*vault.Contents, error) {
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
		end := at + len(separator) + hashSize
		if end == len(plain) || plain[end] == '\n' {
			stored := plain[start:at]
			hash := plain[end-hashSize : end]
			if _, whole := confirm(stored, hash); !whole {
				if lastLine := bytes.LastIndexByte(stored, '\n'); lastLine >= 0 {
					if stray := bytes.TrimSpace(stored[:lastLine]); len(stray) > 0 {
						add(stored[:lastLine], nil)
					}
					stored = stored[lastLine+1:]
				}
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

// salvageLines keeps only the lines that their own hash confirms.
func salvageLines(damaged []byte) *vault.Contents {
	contents := &vault.Contents{}
	start := 0
	for at := nextHash(damaged, 0); at >= 0; at = nextHash(damaged, start) {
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

func parseExport(plain []byte) (*vault.Contents, error) {
	pairs, err := jsontree.Parse(plain)
	if err != nil {
		return nil, err
	}
	if pairs.Kind != jsontree.Array {
		pairs.Items = []jsontree.Value{pairs}
	}
	contents := &vault.Contents{}
	for _, pair := range pairs.Items {
		if isPair(pair) {
			contents.Entries = append(contents.Entries, entry(pair.Items[0].Text(), pair.Items[1].Text()))
		} else {
			contents.Entries = format.AppendUnknownEntry(contents.Entries, pair)
		}
	}
	return contents, nil
}

func isPair(v jsontree.Value) bool {
	return v.Kind == jsontree.Array && len(v.Items) == 2 && v.Items[0].Kind == jsontree.String && v.Items[1].Kind == jsontree.String
}

func salvageExport(damaged []byte) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.SalvageArrays(damaged, func(pair jsontree.Value) bool {
		if !isPair(pair) || !hashes(pair.Items[0].Bytes(), pair.Items[1].Bytes()) {
			return false
		}
		contents.Entries = append(contents.Entries, entry(pair.Items[0].Text(), pair.Items[1].Text()))
		return true
	})
	return contents
}
