// Package release names this release and the files that it is made of.
package release

import "strings"

// Version is shown by the page and the commands, and Date by the manual. Raise both for each release.
const (
	Version = "1.2.0"
	Date    = "2026-12-30"
)

// The files that the build gives the native command to carry.
const (
	Page    = "RESCATE_OFFLINE.html"
	Notices = "NOTICES.txt"
	Formats = "formats" // a folder
)

// Systems are those that a release has a command for, as GOOS-GOARCH.
var Systems = []string{"darwin-amd64", "darwin-arm64", "linux-amd64", "linux-arm64", "windows-amd64", "windows-arm64"}

// CommandName returns the file name of a system's command.
func CommandName(system string) string {
	if strings.HasPrefix(system, "windows") {
		return "rescate-" + system + ".exe"
	}
	return "rescate-" + system
}
