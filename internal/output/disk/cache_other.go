//go:build !linux

package disk

import "os"

// DropCache can do nothing here: docs/stick.md says to unplug the stick and verify it.
func DropCache(*os.File) {}
