//go:build !linux

package memory

func available() (free int64, known bool) { return 0, false }

func canMap(int64) bool { return true }
