// Package firefox reads the saved passwords of a Firefox profile: logins.json or logins.db, with key4.db.
package firefox

import (
	"cmp"
	"context"
	"embed"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is Firefox's row in the table of formats.
var Format = format.Format{
	Name:             "firefox",
	DisplayName:      "Firefox",
	OtherNames:       []string{"Thunderbird"},
	Kind:             format.Passwords,
	Messages:         messages,
	PackingNotes:     []string{"firefox-sites", "firefox-unfinished"},
	Sniff:            func(head format.Head) bool { return isJSON(head) || mayBeOurDatabase(head) },
	Sign:             format.WeakSign, // the start of a database does not say whose it is
	Describe:         describe,
	ExplainCompanion: explainCompanion,
}

// A profile is the files of one vault.
type profile struct {
	json     *input.File // either may be nil
	database *input.File
	keys     *keyStore
	ruined   []vault.Note // the other stores of its folder that cannot be read
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file, set := candidate.File, candidate.Set
	if !isStore(candidate) || hasBetterBeside(file, set) {
		return nil, nil
	}
	p := &profile{database: file, ruined: ruinedBeside(file, set)}
	v := &format.Vault{Unlock: p.unlock}
	v.Info = vault.Info{Cipher: "AES-256-GCM", Credential: vault.Passphrase, Protection: vault.Unauthenticated}
	if jsonFiles.Match(file) {
		p.json, p.database = file, nil
		if err := p.describeJSON(candidate, v); err != nil {
			return v, err
		}
	}

	var err error
	p.keys, err = findKeys(file, set, p.mayFit)
	if p.keys == nil {
		return v, err
	}
	v.Companions = append(v.Companions, p.keys.file)
	v.Info.Notes = append(v.Info.Notes, notesOnNeighbours(file, set, p.keys.file)...)
	if err != nil {
		return v, err
	}
	return v, p.describeLock(v)
}

func (p *profile) describeJSON(candidate *format.Candidate, v *format.Vault) error {
	j, err := candidate.JSON()
	if err != nil {
		return err
	}
	v.Info.Cipher = ciphersIn(j)
	v.Info.Notes = slices.Clone(j.Warnings)
	if !isSound(j) {
		v.Damage = j.Damaged()
	} else if databases := beside(p.json, candidate.Set, databaseFiles); len(databases) > 0 && !isBackup(p.json) {
		p.database = databases[0]
		v.Companions = databases[:1:1]
	}
	return nil
}

// describeLock finds out whether there is a primary password. Without one, anyone can read the logins.
func (p *profile) describeLock(v *format.Vault) error {
	keys, err := p.keys.openWithoutPassword()
	if keys == nil {
		v.KDF = p.keys.everySealed()[0].cost()
		v.Info.Notes = append(v.Info.Notes, fault.Note("firefox-sites"))
		return err
	}
	plain := format.Plain(p.reader(keys))
	plain.Info.Notes = append(v.Info.Notes, fault.Note("firefox-no-password"))
	v.Info, v.Unlock = plain.Info, plain.Unlock
	return nil
}

// mayFit is false for keys that need no password, and open none of the logins.
func (p *profile) mayFit(k *keyStore) bool {
	keys, _ := k.openWithoutPassword()
	if keys == nil {
		return true
	}
	main := cmp.Or(p.json, p.database)
	found, _ := p.load(budget.For(main.Name, main.Size)) // opening the vault reports a failure
	return len(found.logins) == 0 || len(provenKeys(keys, found.logins)) > 0
}

func (p *profile) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	keys, err := p.keys.open(ctx, key)
	if err != nil {
		return nil, err
	}
	if keys == nil {
		return nil, fault.Wrong("firefox-wrong")
	}
	return p.reader(keys), nil
}

func (p *profile) reader(keys [][]byte) format.Read {
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		found, err := p.load(r.Budget())
		if err != nil {
			return nil, err
		}
		proven := provenKeys(keys, found.logins)
		if len(proven) == 0 && len(found.logins) > 0 {
			return nil, fault.RuleOut(fault.Repair, fault.Damaged("firefox-other-keys", p.keys.file.Name))
		}
		contents, err := p.contents(ctx, found, proven, r.Budget())
		if err != nil || found.jsonDamage == nil {
			return contents, err
		}
		return r.Salvage(found.jsonDamage, func() *vault.Contents { return contents })
	}
}
