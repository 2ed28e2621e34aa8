// Package apm reads the vaults and encrypted exports of the password manager
// APM, from its first release to v11.2.0.
package apm

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"embed"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is APM's row in the table of formats.
var Format = format.Format{
	Name:        "apm",
	DisplayName: "APM",
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	Headerless: &format.Headerless{
		Guess:      guess,
		Names:      []string{"vault*.dat", "export*.json"},
		Extensions: []string{".dat", ".json"},
	},
	// One tag binds the body and its end. A MAC binds the header too, unless a recovery key opens it.
	Checks: repair.Checks{Bits: 128},
}

var parser = repair.Parser{Parse: parse, Salvage: salvage}

func sniff(head format.Head) bool { return head.StartsWith(magic) || head.FirstMember() == "entries" }

// locked is a vault with a header.
type locked struct {
	header
	file *input.File
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	if !file.StartsWith(magic) {
		return describePlain(candidate)
	}
	l := &locked{file: file}
	v := &format.Vault{Info: vault.Info{Credential: vault.Passphrase}}
	err := l.parse(file)
	v.Info.Version = l.versionName()
	if err != nil {
		return v, err
	}
	v.Header = repair.First(l.size + int64(len(l.slot)))
	v.Info.Cipher = string(l.cipher)
	v.KDF = l.kdf.Cost()
	v.Info.Recovery = l.recovery.usable()
	if v.Info.Recovery {
		v.Info.Shares = l.recovery.threshold
		v.Hint = l.recovery.hint
	}
	if l.recovery.exposed {
		v.Info.Notes = append(v.Info.Notes, fault.Note("apm-rekey"))
	}
	if l.recovery.unreadable {
		v.Damage = fault.Damaged("header-damaged", file.Name)
	}
	v.Unlock = l.unlock
	return v, file.CheckFitsMemory()
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	dataKey, recoveryErr := l.recovery.dataKey(ctx, key.Deriver, string(key.Passphrase))
	if dataKey != nil {
		return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
			return l.readWithDataKey(ctx, r, dataKey)
		}, nil
	}
	if recoveryErr != nil && vault.KindOf(recoveryErr) != vault.WrongPassphrase {
		return nil, recoveryErr
	}

	// What looks like a recovery key could be the passphrase all the same.
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase, 3*crypt.KeySize)
	if err != nil {
		return nil, err
	}
	k := keys{enc: derived[:32], auth: derived[32:64], check: derived[64:]}
	isRight := repair.NearlyEqual(k.check, l.validator) || l.openSlot(k.enc, repair.Message.Open) != nil
	if !isRight {
		return nil, cmp.Or(recoveryErr, fault.Wrong("wrong-or-header"))
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) { return l.read(ctx, r, k) }, nil
}

type keys struct{ enc, auth, check []byte }

// openSlot returns the data key. Nothing marks which release's nonce a slot has.
func (l *locked) openSlot(enc []byte, open func(repair.Message) ([]byte, bool)) []byte {
	if len(l.slot) < slotSize {
		return nil
	}
	saltHash := sha256.Sum256(l.kdf.Salt)
	variants := []repair.Message{
		{Key: crypt.Key{Cipher: l.cipher}, Nonce: make([]byte, len(l.nonce))},
		{Key: crypt.Key{Cipher: crypt.GCM}, Nonce: make([]byte, 12)},
	}
	if len(l.nonce) <= len(saltHash) {
		variants = append(variants, repair.Message{Key: crypt.Key{Cipher: l.cipher}, Nonce: saltHash[:len(l.nonce)]})
	}
	for _, m := range variants {
		m.Key.Bytes = enc
		m.Sealed = l.slot
		m.File = l.file
		m.Offset = l.size
		if dataKey, authentic := open(m); authentic {
			return dataKey
		}
	}
	return nil
}

func (l *locked) body(data, key []byte, start int64) repair.Message {
	end := max(start, int64(len(data)-macSize))
	return repair.Message{
		Key:     l.cipher.Key(key),
		Nonce:   l.nonce,
		Sealed:  data[start:end],
		Trailer: macSize,
		File:    l.file,
		Offset:  start,
	}
}

// readWithDataKey has no key for the HMAC, so the body's tag is the only check.
func (l *locked) readWithDataKey(ctx context.Context, r *repair.Repairer, dataKey []byte) (*vault.Contents, error) {
	data, err := l.file.ReadAll()
	if err != nil {
		return nil, err
	}
	afterSlot := l.body(data, dataKey, l.size+int64(len(l.slot)))
	withNoSlot := l.body(data, dataKey, l.size)
	for _, body := range []repair.Message{afterSlot, withNoSlot} {
		if plain, authentic := body.Open(); authentic {
			return parse(plain, r.Budget())
		}
	}
	return r.RepairOrSalvage(ctx, afterSlot, parserToEnd(afterSlot, data))
}

// parserToEnd salvages up to the file's last byte, because a file that is cut short does not end in a MAC.
func parserToEnd(body repair.Message, data []byte) repair.Parser {
	salvageToEnd := func(_ []byte, b *budget.Budget) *vault.Contents {
		return salvage(body.Key.DecryptUnauthenticated(body.Nonce, data[body.Offset:]), b)
	}
	return repair.Parser{Parse: parse, Salvage: salvageToEnd}
}

func (l *locked) read(ctx context.Context, r *repair.Repairer, k keys) (*vault.Contents, error) {
	data, err := l.file.ReadAll()
	if err != nil {
		return nil, err
	}
	body := l.body(data, k.enc, l.size)
	dataKey := l.openSlot(k.enc, repair.Message.Open)
	if dataKey == nil {
		dataKey = l.openSlot(k.enc, func(m repair.Message) ([]byte, bool) { return r.Repair(ctx, m) })
	}
	if dataKey != nil {
		body = l.body(data, dataKey, l.size+slotSize)
	}

	var contents *vault.Contents
	plain, authentic := body.Open()
	switch {
	case authentic:
		contents, err = parse(plain, r.Budget())
	case l.version == 4 && dataKey == nil && !body.KeyFits(ctx, r.KeyTest()):
		return nil, fault.Damaged("apm-slot-damaged", l.file.Name)
	default:
		contents, err = r.RepairOrSalvage(ctx, body, parserToEnd(body, data))
	}
	if err != nil || len(contents.Damage) > 0 {
		return contents, err
	}
	return contents, l.checkMAC(r, k, data, contents)
}

// checkMAC runs once the body is authentic, so a mismatch lies in what surrounds it.
func (l *locked) checkMAC(r *repair.Repairer, k keys, data []byte, contents *vault.Contents) error {
	if r.Allowed && !hmac.Equal(k.check, l.validator) {
		validatorOffset := l.size - int64(len(l.nonce)+validatorSize)
		r.Patch(l.file, validatorOffset, k.check)
	}
	if len(r.RepairedFiles()) > 0 {
		if err := r.Repaired(l.file).Fill(data, 0); err != nil {
			return err
		}
	}
	end := len(data) - macSize
	mac := crypt.HMAC(k.auth, data[:end])
	switch {
	case hmac.Equal(mac, data[end:]):
	case r.Allowed && repair.NearlyEqual(mac, data[end:]):
		r.Patch(l.file, int64(end), mac)
	default:
		contents.Damage = append(contents.Damage, fault.Note("apm-mac", l.file.Name))
	}
	return nil
}
