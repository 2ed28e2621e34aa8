//go:build !linux

package stick

import "os"

// dropCache can do nothing here: docs/stick.md says to unplug the stick and verify it.
func dropCache(*os.File) {}
