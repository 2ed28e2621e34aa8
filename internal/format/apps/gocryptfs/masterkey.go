package gocryptfs

import (
	"bytes"
	"encoding/hex"
	"strings"
	"unicode"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const hexDigits = "0123456789abcdef"

// A masterKey is a vault's key, with the settings that it is used under.
type masterKey struct {
	settings
	bytes []byte
}

func (k masterKey) opens(file *input.File) bool {
	_, belongs := k.sealing(k.bytes).Peek(file)
	return belongs
}

// parseMasterKey reads 64 hex digits, with any dashes and spaces among them. It returns nil for other text.
func parseMasterKey(typed string) []byte {
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) }
	key, err := hex.DecodeString(strings.Join(strings.FieldsFunc(typed, isSeparator), ""))
	if err != nil || len(key) != crypt.KeySize {
		return nil
	}
	return key
}

// nearMasterKeys lists the master keys that differ in one digit.
// All must be tried, because a master key has no checksum.
func nearMasterKeys(key format.Key) (misses []format.NearMiss) {
	digits := hex.EncodeToString(parseMasterKey(string(key.Passphrase)))
	for at := range len(digits) {
		for _, digit := range strings.Replace(hexDigits, digits[at:at+1], "", 1) {
			miss := format.Key{Passphrase: []byte(digits[:at] + string(digit) + digits[at+1:])}
			misses = append(misses, format.NearMiss{Key: miss, Change: fault.Note("gocryptfs-digit", at+1)})
		}
	}
	return misses
}

// settingsFor tries a master key on some files, with each cipher, since there may be no conf to say which.
func (l *locked) settingsFor(master []byte) (found masterKey, fits bool) {
	found.bytes = master
	found.hasPlainNames = l.hasConf && hasPlainNames(l.main) || l.keyFiles == nil && l.looksPlain()
	for _, file := range l.samples() {
		for _, found.usesHKDF = range []bool{true, false} {
			for _, found.cipher = range []crypt.Cipher{crypt.GCM, crypt.XChaCha, crypt.AESSIV} {
				if found.opens(file) {
					return found, true
				}
			}
		}
	}
	return found, false
}

// looksPlain goes by the names, where no conf says what they are.
func (l *locked) looksPlain() bool {
	encrypted := 0
	for _, file := range l.stored {
		if isOwnName(file.Base()) {
			return false
		}
		if isEncryptedName(file.Base()) {
			encrypted++
		}
	}
	return 2*encrypted < len(l.stored) // a plain name can look encrypted
}

// readSamples keeps the start of some files in memory, because near misses try them a thousand times.
func (l *locked) readSamples() []*input.File {
	const enough = 2 * blockSize
	samples := cloud.Samples(l.stored, func(file *input.File) bool {
		return file.Size > int64(headerSize) && file.StartsWith(fileMagic) && !startsWithHole(file)
	})
	for i, file := range samples {
		start, _ := file.Prefix(enough) // no key opens what could not be read
		samples[i] = input.FromBytes(file.Name, start)
	}
	return samples
}

// startsWithHole spots a file whose first block has no tag to test a key on.
func startsWithHole(file *input.File) bool {
	return len(bytes.Trim(file.Head()[headerSize:], "\x00")) == 0
}
