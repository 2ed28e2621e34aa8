package pgp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

// A Lock is what some messages are encrypted to: one or several private keys.
type Lock struct {
	recipients []recipient // one for each key
	refusal    error       // of a key that Rescate cannot use
	unfitKeys  error       // set if private keys came with the messages, and none is theirs
	cipher     string
	// hasUnprotected is set if some message has no check.
	hasUnprotected bool
}

// LockOf reads the start of each message. One that is damaged is left for [Keys.Open] to report.
func LockOf(files []*input.File) *Lock {
	l := &Lock{}
	for _, file := range files {
		s, err := openStream(file, false)
		l.hasUnprotected = l.hasUnprotected || err == nil && s.data.tag == tagUnprotectedData
		for _, r := range s.recipients {
			l.add(r)
		}
	}
	return l
}

func (l *Lock) add(r recipient) {
	names := map[byte]string{algorithmRSA: "RSA", algorithmECDH: "ECDH"}
	isSame := func(other recipient) bool { return other.id == r.id && other.algorithm == r.algorithm }
	switch {
	case r.refusal != nil:
		l.refusal = cmp.Or(l.refusal, r.refusal)
	case names[r.algorithm] == "", len(l.recipients) == limit.PrivateKeys:
	case !slices.ContainsFunc(l.recipients, isSame):
		l.recipients = append(l.recipients, r)
		l.cipher = cmp.Or(l.cipher, "OpenPGP, "+names[r.algorithm])
	}
}

func (l *Lock) takes(key *secretKey) bool {
	return slices.ContainsFunc(l.recipients, func(r recipient) bool { return r.mayBeFor(key.publicKey) })
}

// keyIDs names the keys as GnuPG shows them.
func keyIDs(recipients []recipient) string {
	const mostNamed = 8
	var ids []string
	for _, r := range recipients[:min(len(recipients), mostNamed)] {
		if r.id == 0 {
			ids = append(ids, "?")
		} else {
			ids = append(ids, fmt.Sprintf("%016X", uint64(r.id)))
		}
	}
	return strings.Join(ids, ", ")
}

// Describe returns a vault that still needs its Unlock. If its private key is in set, it is the vault's FoundKeyFile.
func (l *Lock) Describe(set *input.Set) (*format.Vault, error) {
	v := &format.Vault{Info: vault.Info{Credential: vault.OpenPGPKey, KeyFile: true, Cipher: l.cipher}}
	if l.hasUnprotected {
		v.Info.Protection = vault.Unauthenticated
	}
	if l.recipients == nil {
		return v, l.refusal
	}
	found := slices.DeleteFunc(slices.Clone(keysAmong(set)), func(key foundKey) bool { return !l.takes(key.secretKey) })
	if len(found) == 0 {
		v.Info.Notes = []vault.Note{fault.Note("pgp-key-is", keyIDs(l.recipients))}
		if others := set.All(privateKeyFiles); len(others) > 0 {
			l.unfitKeys = fault.Incomplete("pgp-keys-unfit", keyIDs(l.recipients), others[0].Name)
		}
		return v, nil
	}
	found = found[:min(len(found), limit.PrivateKeys-1)]
	v.FoundKeyFile = func() []byte { return asKeyFile(found) }
	v.Info.Notes = []vault.Note{fault.Note("pgp-key-found", found[0].fileName)}
	if found[0].kdf != nil {
		v.KDF = found[0].kdf.Cost()
	}
	return v, nil
}

// Keys are the private keys that a passphrase has opened.
type Keys struct {
	opened []*privateKey
	others []*secretKey // that it has not
}

// Unlock opens those of a key file's keys that the messages are encrypted to. One is enough.
func (l *Lock) Unlock(ctx context.Context, given format.Key) (*Keys, error) {
	if given.File == nil && l.unfitKeys != nil {
		return nil, l.unfitKeys
	}
	if given.File == nil {
		return nil, fault.Incomplete("pgp-key-missing", keyIDs(l.recipients))
	}
	all := parseKeyFile(given.File)
	if len(all) == 0 {
		return nil, fault.RuleOut(fault.AnyRemedy, fault.Wrong("pgp-not-a-key"))
	}
	wanted := slices.DeleteFunc(all, func(key *secretKey) bool { return !l.takes(key) })
	keys := &Keys{}
	var refusal, locked error
	for _, key := range wanted[:min(len(wanted), limit.PrivateKeys)] {
		if keys.has(key) {
			continue // another copy of it has opened
		}
		opened, err := openInCodePages(ctx, key, given)
		switch {
		case err != nil:
			return nil, err
		case opened != nil:
			keys.opened = append(keys.opened, opened)
			continue
		case key.refusal != nil:
			refusal = cmp.Or(refusal, key.refusal)
		case key.kdf == nil:
			refusal = cmp.Or(refusal, errKeyDamaged)
		default:
			locked = format.ErrPrivateKeyLocked
		}
		keys.others = append(keys.others, key)
	}
	if keys.opened == nil {
		return nil, cmp.Or(locked, refusal, errOtherKey(l.recipients))
	}
	return keys, nil
}

// errOtherKey leaves a repair open, because the ID in a message may be what is damaged.
func errOtherKey(recipients []recipient) error {
	return fault.RuleOut(fault.NearMisses, fault.Wrong("pgp-other-key", keyIDs(recipients)))
}

func (k *Keys) has(key *secretKey) bool {
	isSame := func(other *privateKey) bool { return other.id() == key.id() }
	return key.id() != 0 && slices.ContainsFunc(k.opened, isSame)
}

func openInCodePages(ctx context.Context, key *secretKey, given format.Key) (*privateKey, error) {
	if key.refusal != nil {
		return nil, nil
	}
	for _, passphrase := range format.InCodePages(given.Passphrase) {
		opened, err := key.open(ctx, given.Deriver, passphrase)
		if opened != nil || err != nil {
			return opened, err
		}
	}
	return nil, nil
}

// Open finds the session key of one message. It fails as a wrong key if the message is for none of the keys.
func (k *Keys) Open(file *input.File) (format.Read, error) {
	s, err := openStream(file, false)
	if err != nil && IsInTheClear(file) {
		return nil, fault.Unsupported("is-signed-message", file.Name)
	}
	if err != nil {
		return nil, explainHeader(file, err)
	}
	m := &message{file: file, isChunked: s.chunking != nil, isProtected: s.data.tag != tagUnprotectedData}
	if m.isChunked {
		if err := checkChunkSize(file, s.chunking); err != nil {
			return nil, err
		}
	}
	failure := k.whyClosed(file, s.recipients)
	for _, r := range s.recipients[:min(len(s.recipients), limit.PrivateKeys)] {
		for _, key := range k.opened {
			if r.refusal != nil || !r.mayBeFor(key.publicKey) {
				continue
			}
			found, err := key.sessionOf(r)
			if err != nil {
				return nil, err
			}
			if found.key != nil {
				return decryption{m, found}.read, nil
			}
			if r.id != 0 && r.id == key.id() {
				failure = fault.Damaged("right-but-changed", file.Name)
			}
		}
	}
	return nil, failure
}

// whyClosed is the failure for a message that none of the opened keys is named in.
func (k *Keys) whyClosed(file *input.File, recipients []recipient) error {
	if len(recipients) == 0 {
		return fault.Damaged("header-damaged", file.Name)
	}
	for _, r := range recipients {
		for _, key := range k.others {
			if r.mayBeFor(key.publicKey) {
				return cmp.Or(key.refusal, format.ErrPrivateKeyLocked)
			}
		}
	}
	return cmp.Or(recipients[0].refusal, errOtherKey(recipients))
}

// DescribeForKey returns a message that is encrypted to a private key as a vault of one file.
func DescribeForKey(file *input.File, set *input.Set) (*format.Vault, error) {
	lock := LockOf([]*input.File{file})
	v, refusal := lock.Describe(set)
	v.Layout = LayoutOf(file)
	_, err := openStream(file, false)
	if err == nil && refusal == nil && lock.recipients == nil {
		err = errMalformed
	}
	if err != nil {
		return v, explainHeader(file, err)
	}
	v.Unlock = func(ctx context.Context, given format.Key) (format.Read, error) {
		keys, err := lock.Unlock(ctx, given)
		if err != nil {
			return nil, err
		}
		return keys.Open(file)
	}
	return v, refusal
}

// LayoutOf guides the search for a repair of a message that is encrypted to a private key.
func LayoutOf(file *input.File) repair.Layout {
	const workOfRSA = 1 << 20
	s, _ := openStream(file, false) // what precedes an error is enough
	return repair.Layout{Header: repair.First(s.offset() + firstBlocks), UnlockWork: workOfRSA}
}

// IsProtected reports whether a message has a check.
func IsProtected(file *input.File) bool {
	s, err := openStream(file, false)
	return err == nil && s.data.tag != tagUnprotectedData
}
