package page

import (
	"crypto/sha256"
	"encoding/hex"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// fingerprint tells a vault from a later save of it, by the start of its first
// files, where each save puts a new salt or nonce.
func fingerprint(v *core.Vault) string {
	const files, headSize = 3, 1024
	hash := sha256.New()
	sources := v.Sources()
	for _, source := range sources[:min(len(sources), files)] {
		head := make([]byte, min(source.Size, headSize))
		n, _ := source.Data.ReadAt(head, 0) // a file that cannot be read any more has changed too
		hash.Write(head[:n])
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// orChanged gives the true cause of damage or of a wrong passphrase, if the file
// was replaced after it was chosen. Firefox reads on in such a file, at its old size.
func (s *Session) orChanged(v *core.Vault, err error) error {
	kind := vault.KindOf(err)
	if (kind == vault.Damaged || kind == vault.WrongPassphrase) && fingerprint(v) != s.fingerprints[v] {
		return fault.Failed("choose-again", v.Info.Name)
	}
	return err
}
