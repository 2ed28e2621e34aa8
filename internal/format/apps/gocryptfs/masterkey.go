package gocryptfs

import (
	"encoding/hex"
	"strings"
	"unicode"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const hexDigits = "0123456789abcdef"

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
func (l *locked) settingsFor(master []byte) (found settings, fits bool) {
	found.hasPlainNames = l.hasConf && hasPlainNames(l.main)
	for _, file := range l.samples() {
		for _, found.usesHKDF = range []bool{true, false} {
			for _, found.cipher = range []crypt.Cipher{crypt.GCM, crypt.XChaCha, crypt.AESSIV} {
				if _, fits = found.sealing(master).Peek(file); fits {
					return found, true
				}
			}
		}
	}
	return found, false
}

// readSamples keeps the start of some files in memory, because near misses try them a thousand times.
func (l *locked) readSamples() (samples []*input.File) {
	const most, enough = 8, 2 * blockSize
	for _, file := range l.stored {
		if len(samples) == most {
			break
		}
		if file.Size > int64(headerSize) && file.StartsWith(fileMagic) {
			start, _ := file.Prefix(enough) // no key opens what could not be read
			samples = append(samples, input.FromBytes(file.Name, start))
		}
	}
	return samples
}
