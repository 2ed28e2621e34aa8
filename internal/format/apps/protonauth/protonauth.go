// Package protonauth reads the exports of Proton Authenticator.
package protonauth

import (
	"bytes"
	"context"
	"embed"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the row of Proton Authenticator in the table of formats.
var Format = format.Format{
	Name:        "protonauth",
	DisplayName: "Proton Authenticator",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	// One tag binds the entries and their end.
	Checks: repair.Checks{Bits: 128},
}

const (
	saltSize   = 16
	nonceSize  = 12
	associated = "proton.authenticator.export.v1"
)

// The cost is fixed, and not in the file.
var cost = crypt.Argon2{Passes: 2, KiB: 19_456, Lanes: 1}

func sniff(head format.Head) bool {
	if head.HasString("version") {
		return head.HasString("salt", "content", "entries")
	}
	first := head.FirstMember()
	return first == "content" || first == "entries" || head.HasString("salt") && head.HasString("content")
}

type locked struct {
	kdf     crypt.Argon2
	content format.TextMessage
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	export := json.Document
	version := export.Get("version").Text()
	if json.Mentions(`"entries"`, `"entry_type"`, `"uri"`) == 3 {
		v := json.Plain(parser)
		v.Info.Version = version
		return v, nil
	}
	if !isEncryptedExport(json) {
		return nil, nil
	}

	v := json.Locked(vault.Info{Version: version, Cipher: string(crypt.GCM)})
	v.KDF = cost.Cost()
	if version != "" && version != "1" {
		return v, fault.Unsupported("newer-version", "Proton Authenticator", version)
	}
	content := export.Get("content")
	l := &locked{kdf: cost, content: json.Message(content, content.Bytes(), nonceSize)}
	l.kdf.Salt = export.Get("salt").Base64()
	l.content.Nonce = l.content.Prefix
	l.content.Associated = []byte(associated)
	if len(l.kdf.Salt) != saltSize || len(l.content.Sealed) < crypt.TagSize {
		return v, json.Damaged()
	}
	v.Unlock = l.unlock
	return v, nil
}

// isEncryptedExport checks the document's shape as well as its three names.
// Many programs use the same names, and one of the names may be damaged.
func isEncryptedExport(json *format.JSON) bool {
	names := json.Mentions(`"version"`, `"salt"`, `"content"`)
	if !json.Valid {
		const itsQuotes = 10
		hasFewStrings := bytes.Count(json.Text, []byte(`"`)) <= itsQuotes+2
		return names >= 2 && hasFewStrings && json.Mentions(`==`) > 0 // a salt's base64 ends in ==
	}
	members := json.Document.Items
	isSalt := func(member jsontree.Value) bool { return len(member.Base64()) == saltSize }
	return len(members) == 3 && (names == 3 || names == 2 && slices.ContainsFunc(members, isSalt))
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	content := l.content
	content.Key = crypt.GCM.Key(derived)
	if read := content.Unlock(ctx, key.Test, parser); read != nil {
		return read, nil
	}
	return nil, fault.Wrong("wrong-or-header")
}
