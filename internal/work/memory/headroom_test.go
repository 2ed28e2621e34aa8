package memory

import (
	"runtime"
	"testing"
)

func nextCollection() uint64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.NextGC
}

func TestHeadroomIsBoundedAndIsGivenBack(t *testing.T) {
	release := Headroom(1 << 40)
	during := nextCollection()
	release()
	after := nextCollection()
	if during < 2*mostHeadroom || during > 3*mostHeadroom || after > mostHeadroom {
		t.Errorf("the collector waits for %d bytes, and then for %d", during, after)
	}
}
