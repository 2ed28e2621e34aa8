package disk

import (
	"hash/crc32"
	"io"
	"os"

	"rescate/internal/outcome/fault"
)

// A tally sums up some bytes. A CRC is enough, because it guards against a failing drive and not against a person.
type tally struct {
	size int64
	crc  uint32
}

func (t *tally) Write(p []byte) (int, error) {
	t.size += int64(len(p))
	t.crc = crc32.Update(t.crc, crc32.IEEETable, p)
	return len(p), nil
}

// andReadBack has write fill a file that will be called name, syncs it, and compares it with what was written.
func andReadBack(name string, write func(io.Writer) error) func(*os.File) error {
	return func(file *os.File) error {
		var written, read tally
		if err := write(io.MultiWriter(file, &written)); err != nil {
			return err
		}
		if err := file.Sync(); err != nil {
			return err
		}
		DropCache(file)
		buffer := make([]byte, min(written.size+1, 1<<20))
		if _, err := io.CopyBuffer(&read, io.NewSectionReader(file, 0, written.size+1), buffer); err != nil {
			return err
		}
		if read != written {
			return fault.ReadBackDiffers(name)
		}
		return nil
	}
}
