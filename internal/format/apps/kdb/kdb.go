// Package kdb reads the databases of KeePass 1.x and KeePassX 0.4.
package kdb

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the row of KeePass 1.x in the table of formats.
var Format = format.Format{
	Name:        "kdb",
	DisplayName: "KeePass 1",
	OtherNames:  []string{"KeePassX"},
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       func(head format.Head) bool { return keepass.IsKDB(head.Bytes) },
	Describe:    describe,
	// A hash binds the records, and the cipher's padding their end. The header's counts are not used.
	Checks: repair.Checks{Bits: 256},
}

const (
	headerSize = 124
	blockSize  = 16

	flagAES     = 2
	flagTwofish = 8
)

type locked struct {
	file                 *input.File
	masterSeed, iv, hash []byte
	kdf                  crypt.AESKDF
	cipher               func(key []byte) crypt.CBC
	start                []byte // of the ciphertext
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	const enoughForARecord = 4 << 10
	l := &locked{file: candidate.File}
	data, err := l.file.Prefix(headerSize + enoughForARecord)
	if err != nil {
		return nil, err
	}
	c := format.LittleEndian(data[len(keepass.Signature):])
	marker := string(c.Bytes(4))
	flags := c.Uint(4)
	version := c.Uint(4)
	l.masterSeed = c.Bytes(16)
	l.iv = c.Bytes(blockSize)
	c.Bytes(8) // the counts of groups and entries, which the hash does not cover
	l.hash = c.Bytes(sha256.Size)
	l.kdf.Seed = c.Bytes(crypt.KeySize)
	l.kdf.Rounds = c.Uint(4)
	l.start = c.Rest

	v := &format.Vault{Unlock: l.unlock, KDF: l.kdf.Cost()}
	v.Info = vault.Info{Version: "1", Credential: vault.Passphrase, KeyFile: true}
	v.Header = repair.First(headerSize)
	switch {
	case c.Short || len(l.start) < blockSize:
		return v, fault.Damaged("cut-short", l.file.Name)
	case marker != keepass.KDBMarker:
		return v, fault.Damaged("header-damaged", l.file.Name)
	case version>>8 != 0x300:
		return v, fault.Unsupported("unknown-setting", "KeePass 1", fmt.Sprintf("version %#x", version))
	case flags&flagAES != 0:
		v.Info.Cipher = "AES-256-CBC"
		l.cipher = crypt.AESCBC
	case flags&flagTwofish != 0:
		v.Info.Cipher = "Twofish-CBC"
		l.cipher = crypt.TwofishCBC
	default:
		return v, fault.Unsupported("unknown-setting", "KeePass 1", fmt.Sprint("flags ", flags))
	}
	if err := l.kdf.Check(); err != nil {
		return v, err
	}
	return v, l.file.CheckFitsMemory()
}

// secretsOf lists what the KDF may have been given. Unlike KDBX, a lone credential is not hashed a second time.
func secretsOf(key format.Key) (secrets [][]byte) {
	var fileKey []byte
	if key.File != nil {
		fileKey = keepass.KeyOfFile(key.File)
	}
	if fileKey != nil && len(key.Passphrase) == 0 {
		secrets = append(secrets, fileKey)
	}
	// KeePass takes the system's code page, with a question mark for each character that it lacks.
	// Other apps took UTF-8.
	inWestern, _ := text.Windows1252.Encode(string(key.Passphrase))
	isWestern := func(other []byte) bool { return bytes.Equal(other, inWestern) }
	others := slices.DeleteFunc(format.InCodePages(key.Passphrase), isWestern)
	for _, passphrase := range slices.Insert(others, 0, inWestern) {
		secret := crypt.SHA256.Sum(passphrase)
		if fileKey != nil {
			secret = crypt.SHA256.Sum(secret, fileKey)
		}
		secrets = append(secrets, secret)
	}
	return secrets
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	for _, secret := range secretsOf(key) {
		derived, err := l.kdf.Key(ctx, key.Deriver, secret)
		if err != nil {
			return nil, err
		}
		decrypt := l.cipher(crypt.SHA256.Sum(l.masterSeed, derived))
		start := decrypt(l.iv, l.start)
		isEmpty := bytes.HasPrefix(start, bytes.Repeat([]byte{blockSize}, blockSize))
		if isEmpty || bytes.Contains(start, []byte(endOfRecord)) {
			return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
				return l.read(r, decrypt)
			}, nil
		}
	}
	return nil, fault.Wrong("wrong-kdb-key")
}

func (l *locked) read(r *repair.Repairer, decrypt crypt.CBC) (*vault.Contents, error) {
	data, err := l.file.ReadAll()
	if err != nil {
		return nil, err
	}
	ciphertext := data[headerSize:]
	plain := decrypt(l.iv, ciphertext)
	recordCount := int64(bytes.Count(plain, []byte(endOfRecord)))
	if err := r.Budget().Take(budget.Entry * recordCount); err != nil {
		return nil, err
	}
	records := split(plain)
	count, size, isAuthentic := authenticStart(plain, records, l.hash)
	if !isAuthentic || !isPaddedAfter(plain, size) {
		r.Suspect(l.clue(decrypt, ciphertext, plain))
		where := repair.Message{Sealed: ciphertext, File: l.file, Offset: headerSize}
		return r.Salvage(where.Diagnose(), func() *vault.Contents { return contentsOf(records, r.Budget()) })
	}
	contents := contentsOf(records[:count], r.Budget())
	padded := (size/blockSize + 1) * blockSize
	contents.Warnings = append(contents.Warnings, format.TrailingBytes(l.file, int64(headerSize+padded))...)
	return contents, nil
}

// authenticStart finds the records that the hash covers. Other bytes may follow the database.
func authenticStart(plain []byte, records []record, hash []byte) (count, size int, found bool) {
	state := sha256.New()
	for !bytes.Equal(state.Sum(nil), hash) {
		if count == len(records) || records[count].start != size {
			return 0, 0, false
		}
		state.Write(plain[size:records[count].end])
		size = records[count].end
		count++
	}
	return count, size, true
}

// isPaddedAfter reports whether the plaintext ends at size. The hash is stored in
// the clear, so by itself it could be that of fewer records, or of none.
func isPaddedAfter(plain []byte, size int) bool {
	length := blockSize - size%blockSize
	return bytes.HasPrefix(plain[size:], bytes.Repeat([]byte{byte(length)}, length))
}

func (l *locked) clue(decrypt crypt.CBC, ciphertext, plain []byte) repair.Clue {
	decode := func(window []byte, at int) []byte {
		if at == 0 {
			return decrypt(l.iv, window)
		}
		return decrypt(ciphertext[at-blockSize:at], window)
	}
	noise := headerSize + int64(soundLength(plain))
	hashed := func() *repair.Hashed {
		unpadded, hasPadding := crypt.Unpad(plain)
		if !hasPadding {
			return nil
		}
		return &repair.Hashed{
			Hash:      crypt.SHA256,
			Sum:       l.hash,
			Stored:    ciphertext,
			Decode:    decode,
			Covered:   repair.Span{End: int64(len(unpadded))},
			Likeliest: int(noise - headerSize),
			OffsetOf:  func(at int) int64 { return int64(headerSize + at) },
		}
	}
	near := repair.At(
		repair.Span{Start: noise - 2*blockSize, End: noise + 2*blockSize},
		repair.Span{Start: l.file.Size - 2*blockSize, End: l.file.Size},
	)
	clue := repair.Clue{Span: repair.Span{Start: headerSize, End: l.file.Size}, Hashed: hashed, Near: near}
	// One byte more or less than whole blocks could be undone.
	clue.IsLarge = !slices.Contains([]int{0, 1, blockSize - 1}, len(ciphertext)%blockSize)
	return clue
}
