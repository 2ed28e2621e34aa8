// Package openssl reads the files of "openssl enc". They state no settings and have no check, so each usual
// setting is tried, and one counts as right only if what it gives is very unlikely to be chance.
package openssl

import (
	"context"
	"embed"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is OpenSSL's row in the table of formats.
var Format = format.Format{
	Name:        "openssl",
	DisplayName: "OpenSSL",
	OtherNames:  []string{"CryptoJS", "LibreSSL"},
	Kind:        format.Files,
	Messages:    messages,
	Sniff:       format.Magic(magic),
	Describe:    describe,
}

const (
	magic         = "Salted__"
	headerSize    = 16
	smallestBlock = 8
)

type locked struct {
	file *input.File
	salt []byte
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	v := &format.Vault{KDF: crypt.Cost{Function: "PBKDF2", Text: "EVP_BytesToKey / PBKDF2"}}
	v.Info = vault.Info{
		Cipher:     "AES-CBC / 3DES-CBC / Blowfish-CBC",
		Credential: vault.Passphrase,
		Protection: vault.Unauthenticated,
		Iterations: true,
	}
	if file.Size < headerSize+smallestBlock {
		return v, fault.Damaged("cut-short", file.Name)
	}
	l := &locked{file: file, salt: file.Head()[len(magic):headerSize]}
	v.Unlock = l.unlock
	return v, nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	ends, err := readEnds(l.file)
	if err != nil {
		return nil, err
	}
	for i, passphrase := range format.InCodePages(key.Passphrase) {
		isLongShot := key.IsGuess || i > 0
		for _, kdf := range derivations(key.Iterations, isLongShot) {
			derived, err := kdf.derive(ctx, key.Deriver, passphrase, l.salt)
			if err != nil {
				return nil, err
			}
			if found := ends.bestFit(kdf, derived, key.IsGuess); found != nil {
				return found.read, nil
			}
		}
	}
	// A repair would have nothing to confirm it.
	if key.Iterations > 0 {
		return nil, fault.RuleOut(fault.Repair, fault.Wrong("openssl-wrong-with-count", key.Iterations))
	}
	return nil, fault.RuleOut(fault.Repair, fault.Wrong("openssl-wrong"))
}

func (p *plaintext) read(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
	command := "openssl enc -d " + p.cipher.option + " " + p.kdf.options()
	if p.file.Wrapping == input.Base64 || p.file.Wrapping == input.Pasted {
		command += " -a"
	}
	contents := &vault.Contents{
		Files:    []vault.File{{Path: plainName(p.file.Base()), Size: p.size, Data: p}},
		Warnings: []vault.Note{fault.Note("openssl-settings", command)},
	}
	if !p.hasEnd {
		damage := fault.Damaged("openssl-no-end", p.file.Name)
		if p.file.Wrapping == input.Pasted {
			damage = fault.Damaged("openssl-text-breaks-off", p.file.Name)
		}
		return r.Salvage(damage, func() *vault.Contents { return contents })
	}
	contents.Warnings = append(contents.Warnings, format.TrailingBytes(p.file, p.end)...)
	return contents, nil
}

func plainName(name string) string {
	extension := path.Ext(name)
	usual := []string{".enc", ".encrypted", ".crypt", ".aes", ".aes256", ".des3", ".bf", ".ssl"}
	if extension != name && slices.Contains(usual, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}
