// Package memory asks the system for room before a large allocation, because a
// Go program cannot recover from one that fails.
package memory

import (
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// assumed stands in where the system does not say what is free.
const assumed = 2 << 30

// Check fails if size more bytes are known not to fit.
func Check(size int64) error {
	if size < 16<<20 {
		return nil
	}
	free, known := available()
	isTooMuch := known && size > free
	if isTooMuch || !canMap(size) {
		return fault.OutOfMemory("out-of-memory", limit.MiB(size))
	}
	return nil
}

// Copies returns how many of wanted jobs of size bytes fit at once, at least 1.
func Copies(size int64, wanted int) int {
	free, known := available()
	if !known {
		free = assumed
	}
	// A finished job's memory waits for the collector while the next one starts.
	n := int(min(int64(wanted), free/max(2*size, 1)))
	for n > 1 && !canMap(2*size*int64(n)) {
		n--
	}
	return max(n, 1)
}
