// Package opvault reads 1Password's OPVault folders.
package opvault

import (
	"bytes"
	"context"
	"embed"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is OPVault's row in the table of formats.
var Format = format.Format{
	Name:             "opvault",
	DisplayName:      "1Password OPVault",
	OtherNames:       []string{"Cloud Keychain"},
	Kind:             format.Passwords,
	Messages:         messages,
	Sniff:            format.Magic(profileMagic, bandMagic, foldersMagic, attachmentMagic),
	Describe:         describe,
	Tree:             tree,
	ExplainCompanion: explainCompanion,
	// MACs bind the profile's two keys. The bands have bandChecks.
	Checks: repair.Checks{Bits: 256},
}

type locked struct {
	file                   *input.File
	set                    *input.Set
	parts                  []*input.File
	kdf                    crypt.PBKDF2
	masterKey, overviewKey []byte // each as opdata
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	if !isProfile(file) {
		return nil, nil
	}
	data, err := file.ReadAll()
	if err != nil {
		return nil, err
	}
	b := budget.For(file.Name, file.Size)
	profile := parseScript(file, data, b)
	if err := b.Err(); err != nil {
		return nil, err
	}
	l := &locked{file: file, set: candidate.Set, parts: candidate.Set.Parts(tree, file)}
	l.masterKey = profile.Get("masterKey").Base64()
	l.overviewKey = profile.Get("overviewKey").Base64()
	l.kdf = crypt.PBKDF2{Hash: crypt.SHA512, Size: pairSize}
	l.kdf.Salt = profile.Get("salt").Base64()
	l.kdf.Iterations = profile.Get("iterations").Uint()

	v := &format.Vault{Unlock: l.unlock, Companions: l.parts}
	v.Header = repair.First(file.Size)
	v.Info = vault.Info{Cipher: "AES-256-CBC, HMAC-SHA-256", Credential: vault.Passphrase}
	v.Info.Protection = vault.SecretsOnly
	v.Info.Notes = append(profile.warnings, fault.Note("opvault-no-index"))
	if len(l.kdf.Salt) == 0 || len(l.masterKey) == 0 && len(l.overviewKey) == 0 {
		return v, fault.Damaged("json-damaged", file.Name)
	}
	v.KDF = l.kdf.Cost()
	if hint := profile.Get("passwordHint").Text(); hint != "" {
		v.Info.Notes = append(v.Info.Notes, fault.Note("owners-hint", hint))
	}
	if len(l.parts) == 0 {
		return v, fault.Incomplete("opvault-bands-missing", file.Name)
	}
	return v, l.kdf.Check()
}

// keys are nil where the profile's copy is damaged.
type keys struct{ master, overview pair }

func (l *locked) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	derived, err := l.kdf.Key(ctx, key.Deriver, key.Passphrase)
	if err != nil {
		return nil, err
	}
	unwrap := func(wrapped []byte) pair {
		plain, authentic := pair(derived).open(wrapped)
		if !authentic {
			return nil
		}
		return crypt.SHA512.Sum(plain)
	}
	k := keys{master: unwrap(l.masterKey), overview: unwrap(l.overviewKey)}
	if k.master == nil && k.overview == nil {
		return nil, fault.Wrong("wrong-or-header")
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) { return l.read(ctx, r, k) }, nil
}

func (l *locked) read(ctx context.Context, repairer *repair.Repairer, k keys) (*vault.Contents, error) {
	r := &reading{keys: k, repairer: repairer, set: l.set}
	if k.master == nil || k.overview == nil {
		r.Damage = append(r.Damage, fault.Note("right-but-changed", l.file.Name))
		repairer.Suspect(repair.Clue{Span: repair.Span{End: l.file.Size}, TriesEveryBit: true})
	}
	if repairer.Trial != nil { // it is of the profile alone
		return &r.Contents, nil
	}
	parts, filled := format.FillFromCopies(l.file, l.parts, l.set, repairer, func(string) bool { return false })
	r.Warnings = filled
	r.readFolders(only(foldersPart, parts))
	r.listAttachments(only(attachmentPart, parts))
	for _, band := range only(bandPart, parts) {
		if err := r.readBand(ctx, band); err != nil {
			return nil, err
		}
	}
	r.reportOrphans()
	return r.Finish(repairer), nil
}

// A script is one of the .js files: a JSON object in a line of JavaScript.
type script struct {
	jsontree.Value // null unless it parses
	end            int
	isCalled       bool // a closing bracket follows the object, as it does in every list
	warnings       []vault.Note
}

func parseScript(file *input.File, data []byte, b *budget.Budget) script {
	start := max(bytes.IndexByte(data, '{'), 0)
	object, length, err := jsontree.ParseStart(data[start:], b)
	s := script{end: start + length}
	if err != nil || object.Kind != jsontree.Object {
		return s
	}
	s.Value = object
	s.isCalled = bytes.HasPrefix(bytes.TrimSpace(data[s.end:]), []byte(")"))
	if rest := bytes.TrimLeft(data[s.end:], "); \t\r\n"); len(rest) > 0 {
		s.warnings = format.TrailingBytes(file, int64(len(data)-len(rest)))
	}
	return s
}

// isList tells a whole band, or the folders, from one that has lost its start or that damage has closed early.
func (s script) isList() bool {
	isNoObject := func(member jsontree.Value) bool { return member.Kind != jsontree.Object }
	return s.isCalled && !slices.ContainsFunc(s.Items, isNoObject)
}
