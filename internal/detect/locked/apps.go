package locked

import (
	"bytes"
	"path"
	"regexp"
	"slices"
	"strings"

	"rescate/internal/format/shared/pgp"
	"rescate/internal/input"
)

// jsonLookedAt is how much of a JSON file is searched for the names of its members.
const jsonLookedAt = 1 << 20

func (c *candidate) isJSON() bool { return bytes.HasPrefix(bytes.TrimSpace(c.Head()), []byte("{")) }

// hasFirefoxLogins is false for a profile in which no password was saved.
func hasFirefoxLogins(c *candidate) bool { return c.mentions(jsonLookedAt, `"encryptedPassword"`) }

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

// isInPassStore looks for the file that names a store's keys, in each folder above an entry.
func isInPassStore(c *candidate) bool {
	for folder := c.Dir(); ; folder = path.Dir(folder) {
		if c.set.Named(path.Join(folder, ".gpg-id")) != nil {
			return isForPrivateKey(c)
		}
		if folder == path.Dir(folder) {
			return false
		}
	}
}

func isGnuPGKeyText(c *candidate) bool {
	return countMarks(c.Head(), "Key: (protected-private-key", "Key: (private-key") > 0
}

// isSecretKeyPacket checks a version and an algorithm, and the length of the first number or of the curve's name.
func isSecretKeyPacket(c *candidate) bool {
	const version, algorithmAt, shortest = 4, 5, 16
	head := c.Head()
	if len(head) < shortest {
		return false
	}
	body := head[2:]
	if head[0] == 0x95 || head[0] == 0xc5 && head[1] >= 192 { // the length has two bytes
		body = head[3:]
	}
	const rsa, dsa, ecdsa, eddsa = 1, 17, 19, 22
	key := body[algorithmAt+1:]
	hasUsualBits := slices.Contains([]byte{4, 8, 12, 16}, key[0]) && key[1] == 0
	hasCurve := key[0] >= 5 && key[0] <= 10 && (key[1] == 0x2a || key[1] == 0x2b)
	switch algorithm := body[algorithmAt]; {
	case body[0] != version:
		return false
	case algorithm == rsa, algorithm == dsa:
		return hasUsualBits
	default:
		return (algorithm == ecdsa || algorithm == eddsa) && hasCurve
	}
}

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
