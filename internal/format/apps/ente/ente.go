// Package ente reads the encrypted export of Ente Auth. Its plain one is a list of links.
package ente

import (
	"bytes"
	"context"
	"embed"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the row of Ente Auth in the table of formats.
var Format = format.Format{
	Name:        "ente",
	DisplayName: "Ente Auth",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	// One tag binds the links and their end.
	Checks: repair.Checks{Bits: 128},
}

const saltSize = 16

var parser = repair.Parser{Parse: parse, Salvage: salvage}

func sniff(head format.Head) bool {
	return head.HasString("kdfParams", "encryptedData", "encryptionNonce", "memLimit")
}

type locked struct {
	kdf  crypt.Argon2
	data format.TextMessage
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	const enoughToTell = 3 // so that some may be damaged
	if json.Mentions(`"kdfParams"`, `"memLimit"`, `"opsLimit"`, `"encryptedData"`, `"encryptionNonce"`) < enoughToTell {
		return nil, nil
	}
	export := json.Document
	version := export.Get("version").Text()
	v := json.Locked(vault.Info{Version: version, Cipher: string(crypt.SecretStream)})
	if version != "" && version != "1" {
		return v, fault.Unsupported("newer-version", "Ente Auth", version)
	}

	params := export.Get("kdfParams")
	data := export.Get("encryptedData")
	l := &locked{data: json.Message(data, data.Bytes(), 1)}
	l.data.Associated = l.data.Prefix
	l.data.Nonce = export.Get("encryptionNonce").Base64()
	l.kdf = crypt.Argon2{
		Passes: params.Get("opsLimit").Uint(),
		KiB:    params.Get("memLimit").Uint() >> 10,
		Lanes:  1,
		Salt:   params.Get("salt").Base64(),
	}
	if len(l.data.Nonce) != crypt.SecretStreamHeaderSize {
		return v, json.LacksItsNonce()
	}
	if len(l.kdf.Salt) != saltSize || l.kdf.KiB == 0 || len(l.data.Sealed) < crypt.TagSize {
		return v, json.Damaged()
	}
	v.KDF = l.kdf.Cost()
	if err := l.kdf.Check(); err != nil {
		return v, err
	}
	v.Unlock = l.unlock
	return v, nil
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	data := l.data
	data.Key = crypt.SecretStream.Key(derived)
	if read := data.Unlock(ctx, key.Test, parser); read != nil {
		return read, nil
	}
	return nil, fault.Wrong("wrong-or-header")
}

// parse also shows the lines that are not links, because a text editor cannot show them in an encrypted file.
func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	contents, others := codes.ParseEnteLinks(string(plain), b)
	if others != nil {
		field := vault.Field{Name: "text", Label: "Text", Value: strings.Join(others, "\n"), Secret: true}
		contents.Entries = append(contents.Entries, vault.Entry{Type: "other", Fields: []vault.Field{field}})
	}
	return contents, nil
}

// salvage takes a link only if all of its settings are there: a part of them would make wrong codes.
func salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	if codes.PayForLinks(string(damaged), b) != nil {
		return contents
	}
	for _, piece := range bytes.Split(damaged, []byte(codes.Scheme))[1:] {
		link, _, hasEnded := strings.Cut(string(piece[:text.SoundLength(piece)]), "\n")
		if !hasEnded {
			link, _, hasEnded = strings.Cut(link, "&codeDisplay=") // the app writes that last
		}
		if hasEnded {
			contents.Entries = append(contents.Entries, codes.FromEnte(codes.Scheme+link, b).Entry())
		}
	}
	return contents
}
