// Package twofas reads the backups of 2FAS Auth.
package twofas

import (
	"bytes"
	"context"
	"embed"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the row of 2FAS in the table of formats.
var Format = format.Format{
	Name:        "2fas",
	DisplayName: "2FAS",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	// One tag binds the services and their end. Nothing binds the groups: see weakStretches.
	Checks: repair.Checks{Bits: 128},
}

const (
	newestSchema = 4
	iterations   = 10_000
	nonceSize    = 12
)

// sniff looks for any member that can come first: iOS writes them in no fixed order.
func sniff(head format.Head) bool {
	mayLead := []string{"groups", "reference", "schemaVersion", "updatedAt", "appVersionName", "account"}
	startsLong := slices.Contains(mayLead, head.FirstMember()) && head.HasString("groups", "reference")
	return startsLong || head.HasString("services", "servicesEncrypted", "appOrigin", "appVersionCode")
}

// A box is one string of CIPHERTEXT:SALT:NONCE.
type box struct {
	format.TextMessage
	salt []byte
}

func boxOf(json *format.JSON, value jsontree.Value) (b box, valid bool) {
	parts := bytes.Split(value.Bytes(), []byte(":"))
	if len(parts) != 3 {
		return box{}, false
	}
	b.TextMessage = json.Message(value, parts[0], 0)
	b.salt = text.DamagedBase64(parts[1], text.Base64Standard)
	b.Nonce = text.DamagedBase64(parts[2], text.Base64Standard)
	return b, len(b.salt) > 0 && len(b.Nonce) == nonceSize
}

type locked struct {
	services  box
	reference *box // nil where the backup has none
	salts     [][]byte
	parser    repair.Parser
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	if !isBackup(json) {
		return nil, nil
	}
	backup := json.Document
	schema := backup.Get("schemaVersion")
	if isPlain(json) {
		v := json.Plain(repair.Parser{Parse: parsePlain, Salvage: salvage})
		v.Info.Version = schema.Text()
		return v, nil
	}

	kdf := crypt.PBKDF2{Hash: crypt.SHA256, Iterations: iterations}
	v := json.Locked(vault.Info{Version: schema.Text(), Cipher: string(crypt.GCM)})
	v.KDF = kdf.Cost()
	if len(backup.Get("groups").Items) > 0 {
		v.Info.Protection = vault.SecretsOnly
		v.Info.Notes = append(v.Info.Notes, fault.Note("2fas-groups"))
	}
	services, valid := boxOf(json, backup.Get("servicesEncrypted"))
	if !valid && schema.Uint() > newestSchema {
		return v, fault.Unsupported("newer-version", "2FAS", schema.Text())
	}
	if !valid {
		return v, json.LacksItsNonce()
	}
	parse := func(plain []byte, b *budget.Budget) (*vault.Contents, error) { return parseServices(plain, backup, b) }
	l := &locked{services: services, salts: [][]byte{services.salt}}
	l.parser = repair.Parser{Parse: parse, Salvage: salvage}
	if reference, valid := boxOf(json, backup.Get("reference")); valid {
		l.reference = &reference
		l.salts = slices.CompactFunc(append(l.salts, reference.salt), bytes.Equal) // one may be damaged
	}
	v.Unlock = format.Unlock(l.unlock).Then(
		func(_ context.Context, r *repair.Repairer, contents *vault.Contents) (*vault.Contents, error) {
			r.BindsWeakly(weakStretches(json, contents)...)
			return contents, nil
		})
	return v, nil
}

// isBackup wants more than the names that other programs use too.
func isBackup(json *format.JSON) bool {
	own := json.Mentions(`"servicesEncrypted"`, `"appOrigin"`, `"appVersionCode"`, `"tokenType"`, `"otp"`)
	common := json.Mentions(`"services"`, `"schemaVersion"`)
	return own > 0 && own+common >= 3 || json.Mentions(`"servicesEncrypted"`) > 0
}

// isPlain is not misled by damage to the name "servicesEncrypted", which leaves an empty list beside a long string.
func isPlain(json *format.JSON) bool {
	if json.Mentions(`"secret"`) > 0 && len(json.Document.Get("servicesEncrypted").Raw) == 0 {
		return true
	}
	const longestSetting = 64
	isLong := func(member jsontree.Value) bool { return len(member.Raw) > longestSetting }
	hasList := json.Document.Get("services").Kind == jsontree.Array
	return json.Valid && json.Warnings == nil && hasList && !slices.ContainsFunc(json.Document.Items, isLong)
}

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	for _, salt := range l.salts {
		kdf := crypt.PBKDF2{Hash: crypt.SHA256, Iterations: iterations, Salt: salt}
		derived, err := kdf.Key(ctx, key.Deriver, key.Passphrase)
		if err != nil {
			return nil, err
		}
		services := l.services
		services.Key = crypt.GCM.Key(derived)
		if read := services.Unlock(ctx, key.Test, l.parser); read != nil {
			return read, nil
		}
		if l.opensReference(services.Key) {
			return services.Reader(l.parser), nil
		}
	}
	return nil, fault.Wrong("wrong-or-header")
}

func (l *locked) opensReference(key crypt.Key) bool {
	if l.reference == nil {
		return false
	}
	_, authentic := key.Open(l.reference.Nonce, l.reference.Sealed, nil)
	return authentic
}

// weakStretches returns where the groups lie, or may have lain before damage hid them.
// That is all but the services, in a backup that uses groups.
func weakStretches(json *format.JSON, contents *vault.Contents) []repair.Weak {
	if len(contents.Folders) == 0 && !slices.ContainsFunc(contents.Warnings, isGroupLost) {
		return nil
	}
	services := json.SpanOf(json.Document.Get("servicesEncrypted"))
	return []repair.Weak{
		{Span: repair.Span{End: services.Start}},
		{Span: repair.Span{Start: services.End, End: int64(len(json.Text)) + 1}},
	}
}
