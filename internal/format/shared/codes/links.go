package codes

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

// The starts of the kinds of link.
const (
	Scheme         = "otpauth://"
	TransferScheme = "otpauth-migration://"
	mOTPScheme     = "motp:/" // Aegis writes one slash, and Stratum two
)

// Bare returns a line without its white space, the marks of a quoted mail, or the label of a QR scanner.
func Bare(line string) string {
	line = strings.TrimLeft(strings.TrimSpace(line), "> \t")
	return strings.TrimPrefix(line, "QR-Code:")
}

// IsLink reports whether a line that [Bare] has trimmed is a link of any kind.
func IsLink(line string) bool {
	return hasScheme(line, Scheme) || hasScheme(line, TransferScheme) || hasScheme(line, mOTPScheme)
}

func hasScheme(line, scheme string) bool {
	return len(line) >= len(scheme) && strings.EqualFold(line[:len(scheme)], scheme)
}

// ParseLinks reads the lines that start with a link.
// It also returns the other lines, but for empty ones and comments that hold no secret.
func ParseLinks(list string, b *budget.Budget) (contents *vault.Contents, others []string) {
	return parseLinks(list, b, fromAnyApp)
}

// ParseEnteLinks is [ParseLinks] for a list that is known to be Ente Auth's.
func ParseEnteLinks(list string, b *budget.Budget) (contents *vault.Contents, others []string) {
	return parseLinks(list, b, FromEnte)
}

// A linkReader reads a link by one app's rules.
type linkReader func(uri string, b *budget.Budget) Account

// PayForLinks draws on the budget for all that a list may become, before any of that is made.
func PayForLinks(list string, b *budget.Budget) error {
	const lineCost = 64
	count := func(mark string) int64 { return int64(strings.Count(list, mark)) }
	lines := max(count("\n"), count("\r"))
	return b.Take(lineCost*lines + 2*budget.Entry*count(":/") + budget.Value*count("&"))
}

func parseLinks(list string, b *budget.Budget, accountOf linkReader) (contents *vault.Contents, others []string) {
	contents = &vault.Contents{}
	if PayForLinks(list, b) != nil {
		return contents, nil
	}
	var seen batches
	number := 0
	for line := range strings.Lines(withLineFeeds(list)) {
		number++
		line = Bare(line)
		if !IsLink(line) {
			isComment := strings.HasPrefix(line, "#") && !strings.Contains(line, "secret=")
			if line != "" && !isComment {
				others = append(others, line)
			}
			continue
		}
		for link, runsOn := range Separate(line) {
			if hasScheme(link, TransferScheme) {
				seen.add(addTransfer(contents, link, number, b))
				continue
			}
			link, words := cutWords(link)
			account := accountOf(link, b)
			if words != "" {
				account.Others = append(account.Others, wordsField(words))
				contents.Warnings = append(contents.Warnings, fault.Note("link-has-words", number))
			} else if runsOn {
				contents.Warnings = append(contents.Warnings, fault.Note("link-runs-on", number))
			}
			contents.Entries = append(contents.Entries, account.Entry())
			contents.Warnings = append(contents.Warnings, doubtsOfSteam(account)...)
		}
	}
	contents.Warnings = append(contents.Warnings, seen.lacking()...)
	return contents, others
}

func wordsField(words string) vault.Field {
	return vault.Field{Name: "text", Label: "Text", Value: words, Secret: true}
}

func addTransfer(contents *vault.Contents, link string, line int, b *budget.Budget) transfer {
	const shortestAccount = 8 // letters
	if b.Take(budget.Entry*int64(len(link)/shortestAccount)) != nil {
		return transfer{}
	}
	t, isWhole := parseTransfer(link)
	for _, account := range t.accounts {
		contents.Entries = append(contents.Entries, account.Entry())
	}
	if !isWhole {
		contents.Damage = append(contents.Damage, fault.Note("link-damaged", line))
	} else if t.batchSize == 0 { // cut between two accounts, or from a program that leaves the end out
		contents.Warnings = append(contents.Warnings, fault.Note("link-has-no-end", line))
	}
	return t
}

func withLineFeeds(list string) string {
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(list)
}
