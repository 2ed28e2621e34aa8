// Package container reads and writes the container that makes a page a personal kit.
// It is a stored format, described in docs/formats/kit.md: later releases must
// read all that this one writes.
package container

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"time"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

const (
	version = 1
	opening = `<script type="text/plain" id="rescate-kit">` + "\n"
	magic   = "RESCATE-KIT "
	closing = "</script>\n"
	// The page says what it is within its first bytes.
	generator = `<meta name="generator" content="Rescate`
)

// IsPage reports whether head starts a Rescate page, or a container on its own.
func IsPage(head []byte) bool {
	return bytes.Contains(head, []byte(generator)) || bytes.HasPrefix(head, []byte("\n"+magic))
}

// CheckSize refuses files or a note that are too large for a kit.
func CheckSize(files []vault.Source, note string) error {
	if TotalSize(files) > limit.Kit {
		return fault.TooLarge("kit-too-large", limit.MiB(TotalSize(files)), limit.Kit>>20)
	}
	if len(note) > limit.KitNote {
		return fault.TooLarge("note-too-long", limit.KitNote>>10)
	}
	return nil
}

// TotalSize returns the bytes in files.
func TotalSize(files []vault.Source) (size int64) {
	for _, file := range files {
		size += file.Size
	}
	return size
}

// Dated is the data of a file whose date goes into the kit with it.
type Dated struct {
	io.ReaderAt
	Modified time.Time
}

// ModTime returns the date.
func (d Dated) ModTime() time.Time { return d.Modified }

// Write writes page, unchanged, and after it a container with the label and the files.
func Write(ctx context.Context, w io.Writer, page []byte, label Label, files []vault.Source) error {
	if err := CheckSize(files, label.Note); err != nil {
		return err
	}
	meter := progress.NewMeter(ctx, progress.Write, 2*TotalSize(files))
	index := fmt.Appendf(nil, "%s%d\ncode %x\n", magic, version, sha256.Sum256(page))
	index = label.appendTo(index)
	sums := make([]string, len(files))
	for i, file := range files {
		var err error
		sums[i], err = copyHashed(meter.Count(io.Discard), file)
		if err != nil {
			return err
		}
		index = fmt.Appendf(index, "file %d %s %s\n", file.Size, sums[i], encodeText(file.Name))
		if dated, isDated := file.Data.(Dated); isDated && !dated.Modified.IsZero() {
			index = fmt.Appendf(index, "modified %d\n", dated.Modified.Unix())
		}
	}

	whole := sha256.New()
	out := io.MultiWriter(w, whole)
	if _, err := fmt.Fprintf(out, "%s%s%sindex %x\n", page, opening, index, sha256.Sum256(index)); err != nil {
		return err
	}
	for i, file := range files {
		if err := writeLine(out, meter, file, sums[i]); err != nil {
			return err
		}
	}
	_, err := w.Write(ending(whole.Sum(nil)))
	return err
}

func ending(sum []byte) []byte { return fmt.Appendf(nil, "end %x\n%s", sum, closing) }

func writeLine(w io.Writer, meter *progress.Meter, file vault.Source, wantSum string) error {
	line := base64.NewEncoder(base64.StdEncoding, w)
	sum, err := copyHashed(meter.Count(line), file)
	if err != nil {
		return err
	}
	if sum != wantSum {
		return fault.Failed("changed-while-read", file.Name)
	}
	if err := line.Close(); err != nil {
		return err
	}
	_, err = io.WriteString(w, "\n")
	return err
}

// copyHashed copies a whole source to w and returns its SHA-256 in hex.
func copyHashed(w io.Writer, file vault.Source) (string, error) {
	hash := sha256.New()
	buffer := make([]byte, min(file.Size+1, 3<<18)) // whole groups of three, for base64
	n, err := io.CopyBuffer(io.MultiWriter(w, hash), io.NewSectionReader(file.Data, 0, file.Size), buffer)
	if err == nil && n != file.Size {
		err = fault.Failed("changed-while-read", file.Name)
	}
	return hex.EncodeToString(hash.Sum(nil)), err
}
