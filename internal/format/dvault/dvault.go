// Package dvault reads and writes DVault's .lbox files: AES-GCM pages that hold
// environment variables, one stream of all files' bytes, and a table of contents.
package dvault

import (
	"bytes"
	"context"
	"embed"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/chunked"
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
	Messages:    messages,
	Sniff:       format.Magic(magic, otherMagic),
	Describe:    describe,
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
	binary.LittleEndian.PutUint64(nonce[4:], binary.LittleEndian.Uint64(nonce[4:])^uint64(index))
	return chunked.Chunk{Offset: headerSize + index*h.storedPageSize(), Frame: nonce, Nonce: nonce, PlainSize: int(h.pageSize)}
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
	head := file.Head()
	if file.StartsWith(otherMagic) {
		return v, fault.Unsupported("dvault-other-format", otherMagic)
	}
	c := format.LittleEndian(head[len(magic):])
	stated := c.Uint(2)
	l := &locked{file: file, header: header{pageSize: int64(c.Uint(4)), tableOffset: int64(min(c.Uint(8), 1<<62)), salt: c.Bytes(saltSize)}}
	v.Info.Version = fmt.Sprint(stated)
	v.Info.KDF = l.kdf().String()
	v.Info.KDFMemory = l.kdf().Memory()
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
		return v, fault.TooLarge("page-too-large", l.pageSize>>20, limit.Page>>20)
	case file.Size < headerSize+l.storedPageSize():
		return v, fault.Damaged("cut-short", file.Name)
	}
	l.repairSalt(head[headerSize:][:nonceSize])
	if l.saltRepaired {
		v.Damage = fault.Damaged("header-damaged", file.Name)
	}
	l.samples = sync.OnceValues(l.readSamples)
	v.Unlock = l.unlock
	return v, nil
}

func (l *locked) pageCount() int64 { return (l.file.Size - headerSize) / l.storedPageSize() }

// repairSalt believes the first two pages' nonces, which repeat most of the salt,
// where they agree with each other and not with the header.
func (l *locked) repairSalt(firstNonce []byte) {
	guess := l.header
	second := make([]byte, nonceSize)
	guess.salt = slices.Concat(firstNonce, l.salt[nonceSize:])
	if !bytes.Equal(guess.salt, l.salt) && l.file.Fill(second, guess.page(1).Offset) == nil && bytes.Equal(second, guess.page(1).Nonce) && !bytes.Equal(second[:4], make([]byte, 4)) {
		l.header = guess
		l.saltRepaired = bytes.Equal(firstNonce, guess.page(0).Nonce)
	}
}

// A sample is a page to try keys on.
type sample struct {
	chunked.Chunk
	stored []byte
}

// readSamples spreads over the file, so that no one stretch of damage looks
// like a wrong password. Pages whose nonce is intact are the likeliest to be whole.
func (l *locked) readSamples() (samples []sample, err error) {
	const spread, enough, budget = 64, 6, 8 << 20
	last := l.pageCount() - 1
	indexes := []int64{0, last}
	for step := int64(spread / 2); step >= 1; step /= 2 {
		for i := step; i < spread; i += 2 * step {
			indexes = append(indexes, last*i/spread)
		}
	}
	for i, index := range indexes {
		s := sample{l.page(index), make([]byte, nonceSize)}
		if slices.Index(indexes, index) < i || len(samples) == enough || len(samples) >= 2 && int64(len(samples))*l.pageSize > budget {
			continue
		}
		err = l.file.Fill(s.stored, s.Offset)
		if err == nil && (index == 0 || bytes.Equal(s.stored, s.Nonce)) {
			s.stored = make([]byte, l.storedPageSize())
			err = l.file.Fill(s.stored, s.Offset)
			if err == nil {
				samples = append(samples, s)
			}
		}
	}
	if len(samples) > 0 {
		err = nil // one unreadable page must not stop the others
	}
	return samples, err
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	samples, err := l.samples()
	if err != nil {
		return nil, err
	}
	derived, err := l.kdf().Key(ctx, key.Passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	pages := chunked.Stream{File: l.file, Key: crypt.Key{Cipher: crypt.GCM, Bytes: derived}, ChunkSize: int(l.pageSize), Chunk: l.page}
	if !fits(ctx, pages, samples) {
		if len(samples) == 1 && (l.pageCount() > 1 || !bytes.HasPrefix(samples[0].stored, samples[0].Nonce)) {
			return nil, fault.Wrong("wrong-or-damaged", l.file.Name)
		}
		return nil, fault.Wrong("wrong-or-header")
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		pages.Repairer = r
		if l.saltRepaired {
			r.Patch(l.file, saltOffset, l.salt)
		}
		return (&opened{locked: l, pages: pages}).read(ctx)
	}, nil
}

func fits(ctx context.Context, pages chunked.Stream, samples []sample) bool {
	for _, s := range samples {
		if _, authentic := pages.Message(s.Chunk, s.stored).Open(); authentic {
			return true
		}
	}
	// Page 0 is text and padding, which tells even where no page is whole.
	const glance = 4 << 10
	first := pages.Message(samples[0].Chunk, samples[0].stored)
	first.Sealed, first.Cut = first.Sealed[:min(len(first.Sealed), glance)], len(first.Sealed) > glance
	return first.KeyFits(ctx)
}
