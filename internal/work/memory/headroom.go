package memory

import "runtime"

const mostHeadroom = 64 << 20

// Headroom puts off the collector while about size bytes are allocated that all stay in use.
// Otherwise it goes through them at each doubling of a small heap, and finds nothing to free.
// In WebAssembly it has no core of its own, so the user waits for that.
//
// The collector waits in proportion to what is in use, so this holds bytes that are never
// touched. Unlike a pause, that needs no setting of the whole program, and garbage stays bounded.
func Headroom(size int64) (release func()) {
	size = min(size, mostHeadroom)
	if Check(size) != nil {
		size = 0
	}
	held := make([]byte, size)
	return func() { runtime.KeepAlive(held) }
}
