// Package pgp reads OpenPGP messages, from RFC 2440 to RFC 9580, in bounded memory, and the private keys to them.
package pgp

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

const (
	bufferSize    = 8 << 10
	shortestStart = 16 // that Sniff can judge
	firstBlocks   = 48 // the random one, and the one that shows whether the key is right
)

// Sniff reports whether a file starts as an encrypted message does.
// A binary one has no magic, so it checks several fields.
func Sniff(head format.Head) bool {
	if isArmored(head.Bytes) {
		return true
	}
	start, hasLongPadding := afterPadding(head.Bytes)
	if len(start) < shortestStart {
		return hasLongPadding && len(head.Bytes) == input.HeadSize
	}
	if slices.Contains([]string{"\xa8\x03PGP", "\xca\x03PGP"}, string(start[:5])) { // a marker packet
		return true
	}
	body := start[2:]
	if start[0] == 0x85 || start[0] == 0xc1 && start[1] >= 192 { // the length has two bytes
		body = start[3:]
	}
	isCipher := func(id byte) bool { return ciphers[id].name != "" }
	isS2K := func(at int) bool {
		const argon2 = 4
		return body[at] == argon2 || slices.Contains([]byte{0, 1, 3}, body[at]) && hashes[body[at+1]] != ""
	}
	switch start[0] {
	case 0x8c, 0xc3:
		return body[0] == 4 && isCipher(body[1]) && isS2K(2) ||
			body[0] == 5 && isCipher(body[1]) && isS2K(3) ||
			body[0] == 6 && isCipher(body[2]) && isS2K(5)
	case 0x84, 0x85, 0xc1:
		return startsAsPublicKeySession(body)
	}
	return false
}

// startsAsPublicKeySession matters to a message with a passphrase too, because its recipients come first.
func startsAsPublicKeySession(body []byte) bool {
	const rsa, oldRSA, kyber, elgamal, ecdh, x25519, x448, mlkem768, mlkem1024 = 1, 2, 8, 16, 18, 25, 26, 35, 36
	algorithms := []byte{rsa, oldRSA, kyber, elgamal, ecdh, x25519, x448, mlkem768, mlkem1024}
	switch {
	case body[0] == 3:
		return slices.Contains(algorithms, body[9])
	case body[0] == 6 && body[1] == 0: // it does not say whose key
		return slices.Contains(algorithms, body[2])
	}
	// The fingerprint's length, and its key's version.
	return bytes.HasPrefix(body, []byte{6, 33, 6}) || bytes.HasPrefix(body, []byte{6, 21, 4})
}

var errTooManyKeys = errors.New("too many keys")

// A stream is a message that has been read up to its ciphertext.
type stream struct {
	stored  *io.SectionReader
	lines   *bufio.Reader // over stored
	armor   *armor        // nil for a binary message
	packets *bufio.Reader

	slots      []slot
	refusal    error // of a slot
	recipients []recipient
	data       *packet
	chunking   *chunking // nil for CFB
}

// openStream returns what it has read, even after an error.
func openStream(file *input.File, isSummed bool) (*stream, error) {
	s := &stream{stored: file.Stream()}
	s.lines = bufio.NewReaderSize(s.stored, int(min(file.Size, 256<<10)))
	s.packets = s.lines
	if isArmored(file.Head()) {
		s.armor = newArmor(s.lines, isSummed)
		s.packets = bufio.NewReader(s.armor)
	}
	const mostPackets = 1024
	for range mostPackets {
		if err := skipFillers(s.packets); err != nil {
			return s, err
		}
		p, err := nextPacket(s.packets)
		if err != nil {
			return s, tooSoon(err)
		}
		if p.tag == tagUnprotectedData || p.tag == tagProtectedData || p.tag == tagOCBData {
			s.data = p
			return s, s.readSettings()
		}
		if err := s.readKeyPacket(p); err != nil {
			return s, err
		}
	}
	return s, errMalformed
}

func (s *stream) readKeyPacket(p *packet) error {
	const longest = 16 << 10
	if p.isOpen || p.isPartial || p.left > longest {
		return errMalformed
	}
	body, err := take(p, int(p.left))
	switch {
	case err != nil:
		return err
	case p.tag == tagPublicKeySession:
		s.recipients = append(s.recipients, parseRecipient(body))
	case p.tag == tagPassphraseSession && len(s.slots) == limit.Passphrases:
		return errTooManyKeys
	case p.tag == tagPassphraseSession:
		parsed, err := parseSlot(body)
		if err == nil {
			s.slots = append(s.slots, parsed)
		}
		s.refusal = cmp.Or(s.refusal, err)
	default:
		return errMalformed
	}
	return nil
}

func (s *stream) readSettings() error {
	if s.data.tag == tagUnprotectedData {
		return nil
	}
	stored, err := take(s.data, 1)
	version := stored[0]
	switch {
	case err != nil, s.data.tag == tagProtectedData && version == 1:
	case s.data.tag == tagProtectedData && version == 2, s.data.tag == tagOCBData && version == 1:
		s.chunking, err = readChunking(s.data, version)
	default:
		err = unknown("version", version)
	}
	return err
}

// offset returns how much of the file has been used. In armor, that may be a few lines ahead.
func (s *stream) offset() int64 {
	read, _ := s.stored.Seek(0, io.SeekCurrent) // it cannot fail
	return read - int64(s.lines.Buffered())
}

func (s *stream) decrypt(key session) (io.Reader, error) {
	if s.chunking != nil {
		return s.chunking.decrypt(s.data, key)
	}
	return decryptCFB(s.data, key)
}

// IsForPrivateKey reports whether a file is a message that no passphrase opens.
func IsForPrivateKey(file *input.File) bool {
	if !Sniff(format.ParseHead(file.Head())) {
		return false
	}
	s, _ := openStream(file, false) // what precedes an error is enough
	_, hasLongPadding := afterPadding(file.Head())
	return s.hasOnlyPublicKeys() && (!hasLongPadding || s.data != nil)
}

// HasPassphrase reports whether a passphrase is all that opens a message.
func HasPassphrase(file *input.File) bool {
	s, err := openStream(file, false)
	return err == nil && s.recipients == nil && s.slots != nil
}

func (s *stream) hasOnlyPublicKeys() bool {
	return s.recipients != nil && s.slots == nil && s.refusal == nil
}

// Describe returns a message as a vault of one file, and nothing for one that needs a private key.
func Describe(file *input.File) (*format.Vault, error) {
	if isOnlySigned(file) {
		return nil, nil
	}
	s, err := openStream(file, false)
	// One random file in 2,000 starts as a long padding packet does.
	_, hasLongPadding := afterPadding(file.Head())
	if s.hasOnlyPublicKeys() || hasLongPadding && s.slots == nil {
		return nil, nil
	}
	v := &format.Vault{Info: vault.Info{Credential: vault.Passphrase}}
	v.Header = repair.First(s.offset() + firstBlocks)
	if err == nil && s.slots == nil {
		_, withNoSlot := cipherNumbered(cipherIDEA) // PGP 2 wrote none
		err = cmp.Or(s.refusal, withNoSlot)
	}
	if err != nil {
		return v, explainHeader(file, err)
	}
	m := &message{file: file, slots: s.slots, isChunked: s.chunking != nil}
	m.isProtected = s.data.tag != tagUnprotectedData
	v.Unlock = m.unlock
	v.KDF = s.slots[0].kdf.Cost()
	v.Info.Cipher = s.slots[0].String()
	var costs []crypt.Cost
	for _, each := range s.slots {
		costs = append(costs, each.kdf.Cost())
		v.KDF.Memory = max(v.KDF.Memory, each.kdf.Cost().Memory)
	}
	if err := crypt.CheckTotal(costs); err != nil {
		return v, err
	}
	switch {
	case m.isChunked:
		v.Info.Cipher = s.chunking.String()
		return v, checkChunkSize(file, s.chunking)
	case m.isProtected:
		v.Info.Cipher += ", SHA-1"
	default:
		v.Info.Protection = vault.Unauthenticated
	}
	return v, nil
}

// isOnlySigned spots a message that is not encrypted. Its armor has the same first line as that of one which is.
func isOnlySigned(file *input.File) bool {
	return isArmored(file.Head()) && startsSoundly(bufio.NewReader(newArmor(bufio.NewReader(file.Stream()), false)))
}

// IsInTheClear reports whether a file is a message that is only packed or signed, with armor or without.
func IsInTheClear(file *input.File) bool {
	return isOnlySigned(file) || startsSoundly(bufio.NewReader(file.Stream()))
}

func checkChunkSize(file *input.File, c *chunking) error {
	if min(file.Size, c.chunkSize) > limit.Page {
		return fault.TooLarge("content-too-large", limit.Page>>20)
	}
	return nil
}

func explainHeader(file *input.File, err error) error {
	switch {
	case fault.IsWorded(err):
		return err
	case errors.Is(err, errTooManyKeys):
		return fault.TooLarge("too-many-keys", file.Name, limit.Passphrases)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fault.Damaged("cut-short", file.Name)
	}
	return fault.Damaged("header-damaged", file.Name)
}

// HoldsSeveral reports whether a small text has more than one armored message.
func HoldsSeveral(file *input.File) bool {
	const looksAt = 4 << 20
	if !isArmored(file.Head()) || file.Size > looksAt {
		return false
	}
	data, err := file.ReadAll()
	return err == nil && bytes.Count(data, []byte(armorStart)) > 1
}
