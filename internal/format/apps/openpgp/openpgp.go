// Package openpgp reads files that were encrypted by GnuPG or another OpenPGP program: with a passphrase, or to a key.
package openpgp

import (
	"embed"

	"rescate/internal/format"
	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is OpenPGP's row in the table of formats.
var Format = format.Format{
	Name:        "openpgp",
	DisplayName: "OpenPGP",
	OtherNames:  []string{"GnuPG", "gpg", "PGP", "Kleopatra"},
	Kind:        format.Files,
	Messages:    messages,
	Sniff:       pgp.Sniff,
	Describe:    describe,
	// A hash under the cipher, or tags, bind the message and its end. The oldest messages have neither.
	Checks: repair.Checks{Bits: 128},
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	if candidate.Set.LooksClosely && pgp.HoldsSeveral(candidate.File) {
		return nil, nil // each is then found as a pasted one is
	}
	if pgp.IsForPrivateKey(candidate.File) {
		return describeForKey(candidate.File, candidate.Set)
	}
	return pgp.Describe(candidate.File)
}

// describeForKey passes over a file that a search meets without its key, because a disk may hold thousands.
// A kit and a stick never have the key.
func describeForKey(file *input.File, set *input.Set) (*format.Vault, error) {
	v, err := pgp.DescribeForKey(file, set)
	if v.FoundKeyFile == nil && !set.LooksClosely && !file.IsOnAStick() {
		return nil, nil
	}
	return v, err
}
