package pgp

import (
	"bytes"
	"crypto/aes"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/ocb"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// isAgentKey spots a file of .gnupg/private-keys-v1.d, in the binary form or as text.
func isAgentKey(head []byte) bool {
	for _, kind := range []string{"private-key", "protected-private-key", "shadowed-private-key"} {
		asText := "Key: (" + kind
		if bytes.HasPrefix(head, []byte("("+strconv.Itoa(len(kind))+":"+kind)) ||
			bytes.HasPrefix(head, []byte(asText)) || bytes.Contains(head, []byte("\n"+asText)) {
			return true
		}
	}
	return false
}

// agentValue returns one "Name: value" of the text form. A line that starts with a space continues the value.
func agentValue(data []byte, name string) (value []byte) {
	isInValue := false
	for line := range bytes.Lines(data) {
		line = bytes.TrimRight(line, "\r\n")
		if rest, isFirst := bytes.CutPrefix(line, []byte(name+":")); isFirst {
			value, isInValue = slices.Clone(rest), true
		} else if rest, continues := bytes.CutPrefix(line, []byte(" ")); continues && isInValue {
			value = append(value, rest...)
		} else {
			isInValue = false
		}
	}
	return bytes.TrimSpace(value)
}

// parseAgentKey returns nil for a key that cannot encrypt. Only a keyring has the date that a key's ID depends on,
// but newer versions of GnuPG note it here too.
func parseAgentKey(data []byte, keyrings [][]byte) *secretKey {
	stored := data
	if !bytes.HasPrefix(data, []byte("(")) {
		stored = agentValue(data, "Key")
	}
	whole, _, err := parseSexp(stored, 0)
	if err != nil {
		return nil
	}
	numbers := whole.at(1)
	key := &secretKey{}
	if !key.takePublicPart(numbers) {
		return nil
	}
	if created, err := time.Parse("20060102T150405", string(agentValue(data, "Created"))); err == nil {
		key.body = key.usualBody(created.Unix())
	}
	for _, keyring := range keyrings {
		if body := key.bodyIn(keyring); body != nil {
			key.body = body
		}
	}
	switch {
	case whole.name() == "shadowed-private-key":
		key.refusal = errOnCard
	case key.algorithm == algorithmECDH && key.body == nil:
		key.refusal = fault.Incomplete("pgp-keyring-missing")
	case whole.name() == "private-key":
		key.unseal = func([]byte) [][]byte { return namedNumbers(numbers) }
	default:
		key.refusal = key.protectAsAgent(numbers)
	}
	return key
}

func (k *publicKey) takePublicPart(numbers sexp) (canEncrypt bool) {
	if numbers.name() == "rsa" {
		k.algorithm, k.n, k.e = algorithmRSA, numbers.value("n"), numbers.value("e")
		return true
	}
	k.algorithm, k.point = algorithmECDH, numbers.value("q")
	k.curve, canEncrypt = findCurve(func(c curve) bool { return c.name == string(numbers.value("curve")) })
	return canEncrypt
}

func namedNumbers(list sexp) [][]byte {
	return [][]byte{list.value("d"), list.value("p"), list.value("q")}
}

// protectAsAgent reads (protected MODE ((sha1 SALT COUNT) IV) DATA).
func (k *secretKey) protectAsAgent(numbers sexp) error {
	const keySize, nonceSize = 16, 12
	protected := numbers.member("protected")
	mode := protected.at(1).text()
	if mode == "openpgp-native" {
		return k.protectAsImported(protected.at(2))
	}
	s2k, iv, sealed := protected.at(2).at(0), protected.at(2).at(1).atom, protected.at(3).atom
	count, err := strconv.Atoi(s2k.at(2).text())
	kdf := crypt.S2K{Hash: crypt.SHA1, Salt: s2k.at(1).atom, Count: count}
	var decrypt func(derived []byte) []byte
	switch {
	case err != nil || s2k.name() != "sha1":
		return errKeyDamaged
	case count > limit.S2KBytes:
		return fault.TooLarge("kdf-work", kdf)
	case mode == "openpgp-s2k3-sha1-aes-cbc" && len(iv) == aes.BlockSize:
		decrypt = func(derived []byte) []byte { return crypt.DecryptCBC(derived, iv, sealed) }
	case mode == "openpgp-s2k3-ocb-aes" && len(iv) == nonceSize:
		isSealed := func(s sexp) bool { return s.name() == "protected" }
		numbers.items = slices.DeleteFunc(slices.Clone(numbers.items), isSealed)
		decrypt = func(derived []byte) []byte { return openOCB(derived, iv, sealed, numbers.appendTo(nil)) }
	default:
		return fault.Unsupported("unknown-setting", "GnuPG", mode)
	}
	k.kdf, k.keySize = kdf, keySize
	k.unseal = func(derived []byte) [][]byte {
		plain, _, _ := parseSexp(decrypt(derived), 0) // noise gives no numbers
		return namedNumbers(plain.at(0))
	}
	return nil
}

func openOCB(key, nonce, sealed, associated []byte) []byte {
	block, _ := aes.NewCipher(key) // the key has the right size
	aead, err := ocb.NewOCBWithNonceAndTagSize(block, len(nonce), crypt.TagSize)
	if err != nil {
		return nil
	}
	plain, _ := aead.Open(nil, nonce, sealed, associated) // it is nil for a wrong key
	return plain
}

// protectAsImported is for a key that GnuPG has imported and not yet used. It is still encrypted as it was exported,
// and (protection CHECK CIPHER IV MODE HASH SALT COUNT) has the settings that its packet had.
func (k *secretKey) protectAsImported(imported sexp) error {
	protection, numbers := imported.member("protection"), imported.member("skey").items
	mode, modeErr := strconv.ParseUint(protection.at(4).text(), 10, 8)
	count, countErr := strconv.ParseUint(protection.at(7).text(), 10, 8)
	if modeErr != nil || countErr != nil || len(numbers) == 0 {
		return errKeyDamaged
	}
	const simple, iterated = 0, 3
	packet := []byte{cipherNamed(protection.at(2).text()), byte(mode), hashNamed(protection.at(5).text())}
	if mode != simple {
		packet = append(packet, protection.at(6).atom...)
	}
	if mode == iterated {
		packet = append(packet, byte(count))
	}
	packet = slices.Concat(packet, protection.at(3).atom, numbers[len(numbers)-1].atom)
	return k.protectWithCFB(format.BigEndian(packet))
}

// isCalled compares one of our names with libgcrypt's.
func isCalled(ours, theirs string) bool {
	return strings.EqualFold(strings.ReplaceAll(ours, "-", ""), theirs)
}

func cipherNamed(name string) byte {
	for id, each := range ciphers {
		if isCalled(each.name, name) || name == "AES" && each.name == "AES-128" {
			return id
		}
	}
	return 0
}

func hashNamed(name string) byte {
	for id, each := range hashes {
		if isCalled(string(each), name) {
			return id
		}
	}
	return 0
}
