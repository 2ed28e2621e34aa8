package freeotp

import (
	"cmp"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

// A token is two pairs: its sealed secret under an identifier, and its settings under that and this suffix.
const settingsSuffix = "-token"

type token struct {
	id               string
	secret, settings *pair // either may be missing
}

func (l *locked) tokens() (tokens []*token) {
	byID := map[string]*token{}
	for i, p := range l.pairs {
		if p.key == masterKeyName {
			continue
		}
		id, isSettings := strings.CutSuffix(p.key, settingsSuffix)
		t := byID[id]
		if t == nil || isSettings && t.settings != nil || !isSettings && t.secret != nil {
			t = &token{id: id}
			byID[id] = t
			tokens = append(tokens, t)
		}
		if isSettings {
			t.settings = &l.pairs[i]
		} else {
			t.secret = &l.pairs[i]
		}
	}
	return tokens
}

// read opens each token by itself, so that one that fails costs no other.
func (l *locked) read(r *repair.Repairer, master []byte) *vault.Contents {
	contents := &vault.Contents{}
	suspects := slices.Clone(l.broken)
	if l.broken != nil {
		contents.Damage = append(contents.Damage, fault.Note("freeotp-broken", l.file.Name))
	}
	r.Passed(l.masterSpan)
	for _, t := range l.tokens() {
		if r.Budget().Take(budget.Entry) != nil {
			break
		}
		account, hasSettings := t.account(r.Budget())
		secret, authentic := t.open(master, r.Budget())
		if !authentic {
			contents.Damage = append(contents.Damage, fault.Note("freeotp-token-lost", nameOf(account)))
		} else {
			account.Secret = otp.EncodeSecret(secret)
			contents.Entries = append(contents.Entries, account.Entry())
		}
		if authentic && account.Kind == "HOTP" {
			contents.Warnings = append(contents.Warnings, fault.Note("freeotp-old-counter", nameOf(account)))
		}
		if authentic && hasSettings {
			r.Passed(t.secret.Span)
			r.Passed(t.settings.Span) // its key has matched; the rest of it is Unchecked
		}
		if authentic && !hasSettings {
			contents.Damage = append(contents.Damage, fault.Note("freeotp-settings-lost", t.id))
		}
		suspects = append(suspects, t.suspects(authentic, hasSettings)...)
	}
	l.suspect(r, suspects)
	return contents
}

func (t *token) open(master []byte, b *budget.Budget) (secret []byte, authentic bool) {
	if t.secret == nil {
		return nil, false
	}
	outer, _ := jsontree.ParseObject(t.secret.value, b) // damage leaves no nonce
	inner, _ := jsontree.ParseObject(outer.Get("key").Bytes(), b)
	sealed, valid := parseSealedKey(inner)
	if !valid {
		return nil, false
	}
	return sealed.open(master)
}

// account has no kind, and so makes no codes, if the settings are lost.
func (t *token) account(b *budget.Budget) (a codes.Account, hasSettings bool) {
	if t.settings != nil {
		if settings, err := jsontree.ParseObject(t.settings.value, b); err == nil {
			a, hasSettings = accountOf(settings), true
		}
	}
	a.ID = t.id
	return a, hasSettings
}

var knownSettings = []string{
	"issuerExt", "issuerInt", "label", "type", "algo", "digits", "period", "counter",
	"image", "color", "lock", "lastUsed",
}

// accountOf shows any member that it does not know, but for those that the caller reads.
func accountOf(settings jsontree.Value, readElsewhere ...string) codes.Account {
	shown, own := settings.Get("issuerExt").Text(), settings.Get("issuerInt").Text()
	a := codes.Account{
		Title:     shown,
		Issuer:    cmp.Or(own, shown),
		Name:      settings.Get("label").Text(),
		Kind:      cmp.Or(settings.Get("type").Text(), "TOTP"),
		Algorithm: settings.Get("algo").Text(),
		Digits:    settings.Get("digits").Text(),
		Period:    settings.Get("period").Text(),
		Counter:   settings.Get("counter").Text(),
		Others:    codes.Unknown(settings, slices.Concat(knownSettings, readElsewhere)...),
	}
	if shown == otp.SteamIssuer && a.Kind == "TOTP" { // the app does not ask the other issuer
		a.Kind = "Steam"
	}
	return a
}

func nameOf(a codes.Account) string {
	name := strings.Trim(cmp.Or(a.Title, a.Issuer)+": "+a.Name, ": ")
	return cmp.Or(name, a.ID)
}
