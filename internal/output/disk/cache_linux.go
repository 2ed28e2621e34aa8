package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// DropCache makes the next read come from the drive, and not from memory.
func DropCache(file *os.File) { _ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED) }
