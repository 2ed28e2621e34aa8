// Package dvault reads and writes DVault's .lbox files: AES-GCM pages that hold
// environment variables, one stream of all files' bytes, and a table of contents.
package dvault

import (
	"bytes"
	"embed"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is DVault's row in the table of formats.
var Format = format.Format{
	Name:        "dvault",
	DisplayName: "DVault",
	Kind:        format.Files,
	Messages:    messages,
	Sniff:       format.Magic(magic, otherMagic),
	Describe:    describe,
	// Each page has a tag, and the table binds where each file ends. Nothing binds the table's place.
	Checks: repair.Checks{Bits: 128},
}

const (
	magic         = "DVAULT"
	otherMagic    = "LBX2HDR"
	version       = 2
	headerSize    = 64
	tableOffsetAt = 12
	saltOffset    = 20
	saltSize      = 16
	nonceSize     = 12
)

// header is not authenticated: each field is checked against the pages.
type header struct {
	pageSize, tableOffset int64
	salt                  []byte
}

func (h header) kdf() crypt.Argon2 {
	return crypt.Argon2{Passes: 2, KiB: 10_000, Lanes: 1, Salt: h.salt}
}

func (h header) storedPageSize() int64 { return nonceSize + h.pageSize + crypt.TagSize }

// page ties a page to its place, which nothing but its nonce does.
func (h header) page(index int64) chunked.Chunk {
	nonce := bytes.Clone(h.salt[:nonceSize])
	counter := binary.LittleEndian.Uint64(nonce[4:]) ^ uint64(index)
	binary.LittleEndian.PutUint64(nonce[4:], counter)
	offset := headerSize + index*h.storedPageSize()
	return chunked.Chunk{Offset: offset, Frame: nonce, Nonce: nonce, PlainSize: int(h.pageSize), Padded: true}
}

type locked struct {
	header
	file         *input.File
	saltRepaired bool
	samples      func() ([]sample, error)
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	v := &format.Vault{Info: vault.Info{Cipher: string(crypt.GCM), Credential: vault.Passphrase}}
	v.Header = repair.First(headerSize)
	v.Unchecked = []repair.Span{{Start: tableOffsetAt, End: saltOffset}} // findTable repairs that one
	head := file.Head()
	if file.StartsWith(otherMagic) {
		return v, fault.Unsupported("dvault-other-format", otherMagic)
	}
	c := format.LittleEndian(head[len(magic):])
	stated := c.Uint(2)
	l := &locked{file: file}
	l.pageSize = int64(c.Uint(4))
	l.tableOffset = int64(min(c.Uint(8), 1<<62))
	l.salt = c.Bytes(saltSize)
	v.Info.Version = fmt.Sprint(stated)
	v.KDF = l.kdf().Cost()
	switch {
	case stated == 1:
		return v, fault.Unsupported("dvault-other-format", "DVAULT 1")
	case stated != version && len(head) >= len(magic)+2:
		return v, fault.Unsupported("newer-version", "DVault", stated)
	case file.Size < headerSize+nonceSize+1+crypt.TagSize:
		return v, fault.Damaged("cut-short", file.Name)
	case l.pageSize == 0:
		return v, fault.Damaged("header-damaged", file.Name)
	case l.pageSize > limit.Page:
		return v, fault.TooLarge("page-too-large", limit.MiB(l.pageSize), limit.Page>>20)
	case file.Size < headerSize+l.storedPageSize():
		return v, fault.Damaged("cut-short", file.Name)
	}
	l.repairSalt(head[headerSize:][:nonceSize])
	if l.saltRepaired {
		v.Damage = fault.Damaged("header-damaged", file.Name)
	}
	l.samples = sync.OnceValues(l.readSamples)
	v.Unlock = l.unlock
	v.IsRewrite = l.isRewrite
	return v, nil
}

func (l *locked) pageCount() int64 { return (l.file.Size - headerSize) / l.storedPageSize() }

// pagesBegun also counts a last page that is cut short.
func (l *locked) pagesBegun() int64 {
	return (l.file.Size - headerSize + l.storedPageSize() - 1) / l.storedPageSize()
}

// isRewrite spots a page that was saved anew. DVault keeps its key and nonces from save to save,
// so such a page differs in what was changed, and again, by itself, in its tag. No accident does that.
func (l *locked) isRewrite(difference repair.Span) bool {
	const byChance = 2 // bytes at an end of the tag that may be equal all the same
	intoTag := (difference.Start-headerSize)%l.storedPageSize() - (nonceSize + l.pageSize)
	return intoTag >= 0 && intoTag <= byChance && difference.End-difference.Start >= crypt.TagSize-2*byChance
}

// repairSalt believes the first two pages' nonces, which repeat most of the salt,
// where they agree with each other and not with the header.
func (l *locked) repairSalt(firstNonce []byte) {
	differsFromHeader := !bytes.HasPrefix(l.salt, firstNonce)
	isWiped := bytes.HasPrefix(firstNonce, make([]byte, 4))
	if !differsFromHeader || isWiped {
		return
	}
	proposed := l.header
	proposed.salt = slices.Concat(firstNonce, l.salt[nonceSize:])
	second := proposed.page(1)
	storedNonce := make([]byte, nonceSize)
	if err := l.file.Fill(storedNonce, second.Offset); err != nil {
		return // with no second page, nothing confirms the first
	}
	if bytes.Equal(storedNonce, second.Nonce) {
		l.header = proposed
		l.saltRepaired = true
	}
}
