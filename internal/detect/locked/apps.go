package locked

import (
	"bytes"
	"regexp"
	"strings"

	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
)

// jsonLookedAt is how much of a JSON file is searched for the names of its members.
const jsonLookedAt = 1 << 20

func (c *candidate) isJSON() bool { return bytes.HasPrefix(bytes.TrimSpace(c.Head()), []byte("{")) }

func isBitwardenData(c *candidate) bool {
	if !c.isJSON() || c.base != "data.json" && !c.set.LooksClosely {
		return false
	}
	return c.mentions(jsonLookedAt,
		`"global_account_`, `_kdfConfig_kdfConfig"`, `"authenticatedAccounts"`, `"encPrivateKey"`)
}

// isEncryptedJSON asks for more evidence among other files, because many ordinary ones mention encryption.
func isEncryptedJSON(c *candidate) bool {
	if !c.isJSON() {
		return false
	}
	marks := []string{`salt"`, `nonce"`, `"iv"`, `"kdf`, `"ciphertext"`, `encrypted`}
	if !c.set.HasOneSource && countMarks(bytes.ToLower(c.Head()), marks...) < 2 {
		return false
	}
	start := bytes.ToLower(c.read(0, jsonLookedAt))
	return countMarks(start, marks...) > 0 && input.HasLongBase64(start)
}

func isForPrivateKey(c *candidate) bool { return pgp.IsForPrivateKey(c.File) }

func isOpenPGPKey(c *candidate) bool { return pgp.IsPrivateKey(c.File) }

func hasPEMKey(c *candidate) bool {
	const lookedAt = 64 << 10 // certificates may come first
	return c.mentions(lookedAt, " PRIVATE KEY-----")
}

// Object identifiers, with their tag and length.
const (
	oidPBES2         = "\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x05\x0d"
	oidEnvelopedData = "\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x03"
)

// startsWithOID allows for the headers of two sequences before it.
func startsWithOID(oid string) func(*candidate) bool {
	return func(c *candidate) bool {
		const headers = 8
		return countMarks(c.Head()[:min(len(c.Head()), headers+len(oid))], oid) > 0
	}
}

func isEnvelopedEmail(c *candidate) bool {
	const lookedAt = 16 << 10 // of its headers
	return c.mentions(lookedAt, "smime-type=enveloped-data", `smime-type="enveloped-data"`)
}

// volumeNumber ends the name of each piece of a file that has been split.
var volumeNumber = regexp.MustCompile(`\.\d{3}$`)

func isVolumeOf7z(c *candidate) bool {
	return strings.Contains(c.base, ".7z.") && volumeNumber.MatchString(c.base)
}
