package extract

import (
	"archive/zip"
	"bytes"
	"io"
	"time"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// mostHeld is how much of a file waits in memory until all of it has been authenticated.
const mostHeld = 32 << 20

// A ZIP is a Destination that streams one archive, as ZIP64 where need be. It
// takes one file at a time.
type ZIP struct {
	archive *zip.Writer
	buffer  spill
}

// NewZIP starts an archive.
func NewZIP(w io.Writer) *ZIP { return &ZIP{archive: zip.NewWriter(w)} }

// Write cannot take back what is in the archive, so a file goes in only once all
// of it has authenticated. A large one is therefore decrypted twice.
func (z *ZIP) Write(name string, modified time.Time, write func(io.Writer) error) (string, error) {
	z.buffer.Reset()
	z.buffer.overflowed = false
	if err := write(&z.buffer); err != nil {
		return "", err
	}
	err := z.add(name, modified, write)
	if err != nil && vault.KindOf(err) != vault.Cancelled {
		return "", fault.WriteFailed(name, err) // the archive is spoilt now
	}
	return name, err
}

func (z *ZIP) add(name string, modified time.Time, write func(io.Writer) error) error {
	const firstYearOfZIP = 1980
	if modified.Year() < firstYearOfZIP {
		modified = time.Now()
	}
	header := &zip.FileHeader{Name: name, Method: zip.Store, Modified: modified}
	header.SetMode(0o600)
	member, err := z.archive.CreateHeader(header)
	if err != nil {
		return err
	}
	if z.buffer.overflowed {
		return write(member)
	}
	_, err = z.buffer.WriteTo(member)
	return err
}

// Close ends the archive.
func (z *ZIP) Close() error { return z.archive.Close() }

// spill keeps what it is given until that is too much.
type spill struct {
	bytes.Buffer
	overflowed bool
}

func (s *spill) Write(p []byte) (int, error) {
	s.overflowed = s.overflowed || s.Len()+len(p) > mostHeld
	if s.overflowed {
		return len(p), nil
	}
	return s.Buffer.Write(p)
}
