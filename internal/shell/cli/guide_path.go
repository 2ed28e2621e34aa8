package cli

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"rescate/internal/output/disk"
)

// typedPath returns the path that a line means. Terminals write a dragged file in
// quotes, with backslashes or as a URL, and often add a space.
func typedPath(line string) string {
	for _, literal := range []string{line, strings.TrimSpace(line)} {
		if disk.Exists(literal) {
			return literal
		}
	}
	home, _ := os.UserHomeDir() // without one, ~ stays as it is
	return unquote(strings.TrimSpace(line), home, filepath.Separator)
}

func unquote(line, home string, separator byte) string {
	inside := func(quote string) bool {
		return len(line) >= 2 && strings.HasPrefix(line, quote) && strings.HasSuffix(line, quote)
	}
	switch {
	case inside(`"`):
		return line[1 : len(line)-1]
	case inside(`'`):
		return strings.ReplaceAll(line[1:len(line)-1], `'\''`, `'`)
	case strings.HasPrefix(line, "file:///") && separator == '/':
		if path, err := url.PathUnescape(strings.TrimPrefix(line, "file://")); err == nil {
			return path
		}
	case separator == '/':
		line = regexp.MustCompile(`\\(.)`).ReplaceAllString(line, "$1")
	}
	isInHome := line == "~" || strings.HasPrefix(line, "~/") || strings.HasPrefix(line, "~"+string(separator))
	if isInHome && home != "" {
		return home + line[len("~"):]
	}
	return line
}
