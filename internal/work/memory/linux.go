//go:build linux

package memory

import (
	"os"
	"strconv"
	"strings"
	"syscall"
)

func available() (free int64, known bool) {
	info, _ := os.ReadFile("/proc/meminfo")
	for line := range strings.Lines(string(info)) {
		if f := strings.Fields(line); len(f) > 1 && (f[0] == "MemAvailable:" || f[0] == "SwapFree:") {
			kib, _ := strconv.ParseInt(f[1], 10, 64)
			free += kib << 10
			known = known || f[0] == "MemAvailable:"
		}
	}
	group, _ := os.ReadFile("/sys/fs/cgroup/memory.max")
	if ceiling, err := strconv.ParseInt(strings.TrimSpace(string(group)), 10, 64); err == nil {
		free = min(free, ceiling)
	}
	return free, known
}

// canMap finds limits such as ulimit -v. The heap grows in steps of 64 MiB.
func canMap(size int64) bool {
	const access = syscall.PROT_READ | syscall.PROT_WRITE
	area, err := syscall.Mmap(-1, 0, int(size)+64<<20, access, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return false
	}
	return syscall.Munmap(area) == nil
}
