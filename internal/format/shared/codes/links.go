package codes

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// The starts of the two kinds of link.
const (
	Scheme         = "otpauth://"
	TransferScheme = "otpauth-migration://"
)

// Bare returns a line without its white space, the marks of a quoted mail, or the label of a QR scanner.
func Bare(line string) string {
	line = strings.TrimLeft(strings.TrimSpace(line), "> \t")
	return strings.TrimPrefix(line, "QR-Code:")
}

// IsLink reports whether a line that [Bare] has trimmed is a link of either kind.
func IsLink(line string) bool { return hasScheme(line, Scheme) || hasScheme(line, TransferScheme) }

func hasScheme(line, scheme string) bool {
	return len(line) >= len(scheme) && strings.EqualFold(line[:len(scheme)], scheme)
}

// ParseLinks reads one link a line. It also returns the other lines, but for empty ones and comments.
func ParseLinks(list string) (contents *vault.Contents, others []string) {
	return parseLinks(list, fromAnyApp)
}

// ParseEnteLinks is [ParseLinks] for a list that is known to be Ente Auth's.
func ParseEnteLinks(list string) (contents *vault.Contents, others []string) {
	return parseLinks(list, FromEnte)
}

func parseLinks(list string, accountOf func(uri string) Account) (contents *vault.Contents, others []string) {
	contents = &vault.Contents{}
	var seen batches
	number := 0
	for line := range strings.Lines(withLineFeeds(list)) {
		number++
		line = Bare(line)
		switch {
		case hasScheme(line, Scheme):
			account := accountOf(line)
			contents.Entries = append(contents.Entries, account.Entry())
			contents.Warnings = append(contents.Warnings, doubtsOfSteam(account)...)
		case hasScheme(line, TransferScheme):
			t, isWhole := parseTransfer(line)
			for _, account := range t.accounts {
				contents.Entries = append(contents.Entries, account.Entry())
			}
			if !isWhole {
				contents.Damage = append(contents.Damage, fault.Note("link-damaged", number))
			} else if t.batchSize == 0 { // cut between two accounts, or from a program that leaves the end out
				contents.Warnings = append(contents.Warnings, fault.Note("link-has-no-end", number))
			}
			seen.add(t)
		case line != "" && !strings.HasPrefix(line, "#"):
			others = append(others, line)
		}
	}
	contents.Warnings = append(contents.Warnings, seen.lacking()...)
	return contents, others
}

func withLineFeeds(list string) string {
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(list)
}
