// Package openpgp reads files that were encrypted with a passphrase by GnuPG or another OpenPGP program.
package openpgp

import (
	"embed"

	"rescate/internal/format"
	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is OpenPGP's row in the table of formats.
var Format = format.Format{
	Name:             "openpgp",
	DisplayName:      "OpenPGP",
	OtherNames:       []string{"GnuPG", "gpg", "PGP", "Kleopatra"},
	Kind:             format.Files,
	Messages:         messages,
	Sniff:            pgp.Sniff,
	Describe:         describe,
	ExplainCompanion: explainPrivateKey,
	// A hash under the cipher, or tags, bind the message and its end. The oldest messages have neither.
	Checks: repair.Checks{Bits: 128},
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	if candidate.Set.LooksClosely && pgp.HoldsSeveral(candidate.File) {
		return nil, nil // each is then found as a pasted one is
	}
	return pgp.Describe(candidate.File)
}

// explainPrivateKey speaks only where there is no vault, so that a password store does not list as hundreds of them.
func explainPrivateKey(file *input.File) error {
	if pgp.IsForPrivateKey(file) {
		return fault.Unsupported("openpgp-private-key", file.Name)
	}
	return nil
}
