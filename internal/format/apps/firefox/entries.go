package firefox

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// contents lists a login once where both stores have it.
func (p *profile) contents(
	ctx context.Context, found stored, keys [][]byte, b *budget.Budget,
) (*vault.Contents, error) {
	type identity struct{ origin, realm, formOrigin, username, password string }
	contents := &vault.Contents{Damage: slices.Concat(p.ruined, found.damage)}
	isInJSON := map[identity]bool{}
	onlyInDatabase := 0
	for _, l := range found.logins {
		if err := cmp.Or(ctx.Err(), b.Err()); err != nil {
			return nil, err
		}
		values := l.secrets.open(keys)
		id := identity{l.origin, l.realm, l.formOrigin, values.username, values.password}
		if !l.isInDatabase {
			isInJSON[id] = true
		} else if isInJSON[id] && values.isWhole {
			continue
		}
		entry := l.entry(values, b)
		if l.isInDatabase && p.json != nil {
			onlyInDatabase++
			entry.Folder = []string{"logins.db"}
			if found.isDeleted[l.guid] {
				entry.State = vault.Deleted
			}
		}
		if !values.isWhole {
			contents.Damage = append(contents.Damage, fault.Note("item-damaged", entry.Title))
		}
		contents.Entries = entry.AppendTo(contents.Entries)
	}
	if onlyInDatabase > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("firefox-only-in-database", onlyInDatabase))
	}
	return contents, nil
}

func (l login) entry(values opened, b *budget.Budget) *format.Builder {
	e := &format.Builder{}
	e.Entry = vault.Entry{Type: "login", Title: cmp.Or(siteOf(l.origin), l.guid), ID: l.guid}
	e.Created, e.Modified = timeOf(l.created), timeOf(l.changed)
	e.Add(format.UsernameField, values.username)
	e.Add(format.PasswordField, values.password)
	e.Add(format.URLField, l.origin)
	e.Add(vault.Field{Name: "httpRealm", Label: "HTTP realm"}, l.realm)
	e.Add(vault.Field{Name: "formActionOrigin", Label: "Form address", Minor: true}, l.formOrigin)
	e.Add(vault.Field{Name: "usernameField", Label: "Form field of the username", Minor: true}, l.usernameField)
	e.Add(vault.Field{Name: "passwordField", Label: "Form field of the password", Minor: true}, l.passwordField)
	e.Add(vault.Field{Name: "timesUsed", Label: "Times used", Minor: true}, l.timesUsed)
	if l.lastUsed != 0 {
		lastUsed := vault.Field{Name: "timeLastUsed", Label: "Time last used", Role: vault.UnixMillis, Minor: true}
		e.Add(lastUsed, strconv.FormatUint(l.lastUsed, 10))
	}
	e.Fields = append(e.Fields, l.unknown...)
	if len(values.others) == 0 {
		return e
	}
	others, _, err := jsontree.ParseStart(values.others, b)
	if err != nil || others.Kind != jsontree.Object && others.Kind != jsontree.Null {
		e.Add(vault.Field{Name: "unknownFields", Label: "Unknown fields", Secret: true}, string(values.others))
	} else {
		e.Fields = format.AppendOthers(e.Fields, others)
	}
	return e
}

// siteOf names a login as Firefox does.
func siteOf(origin string) string {
	if parsed, err := url.Parse(origin); err == nil && parsed.Host != "" {
		return parsed.Host
	}
	return origin
}

func timeOf(milliseconds uint64) time.Time { return format.UnixTime(milliseconds / 1000) }
