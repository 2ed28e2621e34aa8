package container

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"io"
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
	"rescate/internal/work/progress"
)

// largestPage bounds the search for the container.
const largestPage = 16 << 20

// A Kit is a container's index. None of it is authenticated.
type Kit struct {
	Label
	Files       []File
	CodeSize    int64 // of the page before the container
	IndexIntact bool
	IsCut       bool // it ends before its last file does
}

// HasVaultsBeside reports whether this is the page of a stick whose vaults were too large for it.
func (k *Kit) HasVaultsBeside() bool { return len(k.Files) == 0 && len(k.Vaults) > 0 }

// A File is one of a kit's files, which is decoded as it is read.
type File struct {
	vault.Source
	SHA256   string
	Modified time.Time // zero unless the kit has it
}

// Check fails if the file no longer has the checksum that it was packed with.
func (f File) Check(ctx context.Context) error {
	sum, err := copyHashed(progress.NewMeter(ctx, progress.Check, f.Size).Count(io.Discard), f.Source)
	if err == nil && sum != f.SHA256 {
		return fault.Damaged("kit-file-changed", f.Name)
	}
	return err
}

// Read returns the container in a page, or nil if there is none.
// It tolerates damage where it can, because the vaults inside authenticate themselves: see [Intact].
func Read(page io.ReaderAt, size int64) (*Kit, error) {
	start := make([]byte, min(size, largestPage))
	if n, err := page.ReadAt(start, 0); n < len(start) {
		return nil, err
	}
	at := int64(bytes.Index(start, []byte("\n"+magic)) + 1)
	if at == 0 {
		return nil, nil
	}
	kit := &Kit{CodeSize: max(at-int64(len(opening)), 0)}
	indexSize, lineEnd, err := kit.readIndex(io.NewSectionReader(page, at, size-at))
	if err != nil {
		return nil, err
	}
	at += indexSize
	for i := range kit.Files {
		file := &kit.Files[i]
		letters := (file.Size + 2) / 3 * 4
		if left := max(size-at, 0) / 4 * 3; left < file.Size {
			file.Size = left
			kit.IsCut = true
		}
		file.Data = base64Line{io.NewSectionReader(page, at, letters)}
		at += letters + lineEnd
	}
	return kit, nil
}

// readIndex returns the index's size and that of a line end, which is 2 where
// something has turned them all into CRLF.
func (k *Kit) readIndex(r io.Reader) (size, lineEnd int64, err error) {
	lines := bufio.NewReaderSize(r, 2*limit.KitNote)
	hash := sha256.New()
	for max(len(k.Files), len(k.Vaults)) <= limit.Files {
		raw, err := lines.ReadSlice('\n')
		if errors.Is(err, io.EOF) || errors.Is(err, bufio.ErrBufferFull) {
			break
		}
		if err != nil {
			return 0, 0, err
		}
		line := strings.TrimRight(string(raw), "\r\n")
		size += int64(len(raw))
		lineEnd = int64(len(raw) - len(line))
		word, rest, _ := strings.Cut(line, " ")
		switch word {
		case strings.TrimSpace(magic):
			if rest != strconv.Itoa(version) {
				return 0, 0, fault.Unsupported("newer-version", "Rescate", rest)
			}
		case "note":
			k.Note = decodeText(rest)
		case "made":
			k.Made = parseDate(rest)
		case "vault":
			k.Vaults = append(k.Vaults, parseVaultDates(rest))
		case "unsealed":
			if len(k.Vaults) > 0 {
				k.Vaults[len(k.Vaults)-1].IsUnsealed = true
			}
		case "file":
			file, ok := parseFile(rest)
			if !ok {
				return 0, 0, fault.Damaged("kit-damaged")
			}
			k.Files = append(k.Files, file)
		case "modified":
			if seconds, err := strconv.ParseInt(rest, 10, 64); err == nil && len(k.Files) > 0 {
				k.Files[len(k.Files)-1].Modified = time.Unix(seconds, 0)
			}
		case "index":
			k.IndexIntact = rest == hex.EncodeToString(hash.Sum(nil))
			return size, lineEnd, nil
		}
		hash.Write([]byte(line + "\n"))
	}
	return 0, 0, fault.Damaged("kit-damaged")
}

func parseFile(line string) (file File, ok bool) {
	parts := strings.SplitN(line, " ", 3)
	size, err := strconv.ParseUint(parts[0], 10, 48)
	if len(parts) != 3 || err != nil {
		return File{}, false
	}
	return File{Source: vault.Source{Name: decodeText(parts[2]), Size: int64(size)}, SHA256: parts[1]}, true
}

// base64Line decodes any range of one line of base64.
type base64Line struct{ letters *io.SectionReader }

func (b base64Line) ReadAt(p []byte, offset int64) (int, error) {
	first := offset / 3
	skip := offset % 3
	letters := make([]byte, (skip+int64(len(p))+2)/3*4)
	if n, err := b.letters.ReadAt(letters, first*4); n < len(letters) {
		return 0, err
	}
	// A rotted letter must cost its six bits and no more, so that the vault can be repaired.
	for i, c := range letters {
		if !text.IsAlphanumeric(c) && c != '+' && c != '/' {
			letters[i] = 'A'
		}
	}
	decoded, err := base64.RawStdEncoding.AppendDecode(nil, letters)
	return copy(p, decoded[min(int(skip), len(decoded)):]), err
}

// Changed names each file that no longer has the checksum that it was packed with.
func (k *Kit) Changed(ctx context.Context) (notes []vault.Note, err error) {
	for _, file := range k.Files {
		err := file.Check(ctx)
		if vault.KindOf(err) == vault.Damaged {
			notes = append(notes, fault.Note("rot-changed", file.Name))
		} else if err != nil {
			return nil, err
		}
	}
	return notes, nil
}

// Intact reports whether every byte of a personal kit is as it was written.
func Intact(page io.ReaderAt, size int64) (bool, error) {
	end := make([]byte, len(ending(make([]byte, sha256.Size))))
	body := size - int64(len(end))
	if body < 0 {
		return false, nil
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(page, 0, body)); err != nil {
		return false, err
	}
	if n, err := page.ReadAt(end, body); n < len(end) {
		return false, err
	}
	return bytes.Equal(end, ending(hash.Sum(nil))), nil
}
