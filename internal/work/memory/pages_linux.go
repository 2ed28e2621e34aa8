package memory

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// PreferHugePages suits memory that is still untouched, and will be read at random.
// With small pages, nearly each such read must first look up its page.
func PreferHugePages[T any](area []T) {
	const hugePage = 2 << 20
	var each T
	size := len(area) * int(unsafe.Sizeof(each))
	if size >= 2*hugePage {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&area[0])), size)
		_ = unix.Madvise(bytes, unix.MADV_HUGEPAGE) // it is only advice
	}
}
