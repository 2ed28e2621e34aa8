package agilekeychain

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/onepassword"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

const (
	folderType    = "system.folder.Regular"
	tombstoneType = "system.Tombstone"
)

// categories gives each kind of item the number that later formats know it by.
var categories = map[string]string{
	"webforms.WebForm":                 "001",
	"wallet.financial.CreditCard":      "002",
	"securenotes.SecureNote":           "003",
	"identities.Identity":              "004",
	"passwords.Password":               "005",
	"wallet.computer.License":          "100",
	"wallet.financial.BankAccountUS":   "101",
	"wallet.computer.Database":         "102",
	"wallet.government.DriversLicense": "103",
	"wallet.government.HuntingLicense": "104",
	"wallet.membership.Membership":     "105",
	"wallet.government.Passport":       "106",
	"wallet.membership.RewardProgram":  "107",
	"wallet.government.SsnUS":          "108",
	"wallet.computer.Router":           "109",
	"wallet.computer.UnixServer":       "110",
	"wallet.onlineservices.Email.v2":   "111",
}

type reading struct {
	onepassword.Reading
	keys   []openKey
	isRead map[string]bool // by identifier, damaged or not
	budget *budget.Budget
}

func (l *locked) read(ctx context.Context, repairer *repair.Repairer, keys []openKey) (*vault.Contents, error) {
	r := &reading{keys: keys, isRead: map[string]bool{}, budget: repairer.Budget()}
	var items []jsontree.Value
	for _, file := range l.parts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if isItem(file) {
			items = append(items, r.parse(file))
		}
	}
	for _, stored := range items {
		if stored.Get("typeName").Text() == folderType {
			folder := onepassword.Folder{Title: stored.Get("title").Text(), Parent: stored.Get("folderUuid").Text()}
			folder.IsDeleted = stored.Get("trashed").True()
			r.AddFolder(stored.Get("uuid").Text(), folder)
		}
	}
	for _, stored := range items {
		kind := stored.Get("typeName").Text()
		if stored.Kind != jsontree.Null && kind != folderType && kind != tombstoneType {
			r.readItem(stored)
		}
	}
	r.compareWithIndex(l.parts)
	if l.attachments > 0 {
		r.Warnings = append(r.Warnings, fault.Note("agile-attachments", l.attachments))
	}
	return r.Finish(repairer), nil
}

// parse returns null for a file that is damaged.
func (r *reading) parse(file *input.File) jsontree.Value {
	r.isRead[strings.TrimSuffix(file.Base(), itemExtension)] = true
	data, err := file.ReadAll()
	if err = cmp.Or(err, file.CheckArchiveSum(context.Background())); err != nil {
		r.Damage = append(r.Damage, fault.NoteOf(err))
		return jsontree.Value{}
	}
	stored, _, err := jsontree.ParseStart(data, r.budget)
	if err != nil || stored.Kind != jsontree.Object {
		r.Damage = append(r.Damage, fault.Note("json-damaged", file.Name))
		return jsontree.Value{}
	}
	r.isRead[stored.Get("uuid").Text()] = true
	return stored
}

func (r *reading) readItem(stored jsontree.Value) {
	kind := stored.Get("typeName").Text()
	item := onepassword.NewItem(stored.Get("uuid").Text(), cmp.Or(categories[kind], kind))
	item.Title = stored.Get("title").Text()
	item.Folder = r.PathOf(stored.Get("folderUuid").Text())
	item.Created = format.UnixTime(stored.Get("createdAt").Uint())
	item.Modified = format.UnixTime(stored.Get("updatedAt").Uint())
	if stored.Get("trashed").True() {
		item.State = vault.Deleted
	}
	item.AddURL(stored.Get("location").Text(), "")
	item.AddOthers(stored, "uuid", "typeName", "title", "folderUuid", "createdAt", "updatedAt", "trashed", "location",
		"encrypted", "openContents", "keyID", "securityLevel", "locationKey", "contentsHash",
		"txTimestamp", "faveIndex")
	open := stored.Get("openContents")
	item.ReadTags(open.Get("tags"))
	item.AddOthers(open, "tags",
		"securityLevel", "contentsHash", "usernameHash", "passwordHash", "passwordStrength",
		"faveIndex", "scope", "autosubmit")

	keys := r.keysOf(stored)
	details, damaged := r.decryptDetails(keys, decode(stored.Get("encrypted").Text()))
	switch {
	case keys == nil:
		r.Damage = append(r.Damage, fault.Note("agile-key-locked", item.Title))
	case details.Kind == jsontree.Null:
		r.Lose(item, damaged, r.budget)
	}
	item.ReadDetails(details)
	r.Entries = item.AppendTo(r.Entries)
}

// keysOf returns the key that an item names, once from each list that has it.
func (r *reading) keysOf(stored jsontree.Value) (keys []openKey) {
	level := cmp.Or(stored.Get("securityLevel").Text(), stored.Get("openContents").Get("securityLevel").Text(), "SL5")
	name := cmp.Or(stored.Get("keyID").Text(), level)
	for _, key := range r.keys {
		if key.id == name || key.level == name {
			keys = append(keys, key)
		}
	}
	return keys
}

// decryptDetails has only padding, UTF-8 and JSON to tell of damage.
func (r *reading) decryptDetails(keys []openKey, ciphertext []byte) (details jsontree.Value, damaged []byte) {
	for _, key := range slices.Backward(keys) {
		plain, isPadded := key.decrypt(ciphertext)
		object, err := jsontree.ParseObject(plain, r.budget)
		if isPadded && err == nil && utf8.Valid(plain) {
			return object, nil
		}
		damaged = plain
	}
	return jsontree.Value{}, damaged
}

// compareWithIndex names the items that have no file.
func (r *reading) compareWithIndex(parts []*input.File) {
	var rows jsontree.Value
	if at := slices.IndexFunc(parts, isIndex); at >= 0 {
		data, _ := parts[at].ReadAll() // it then does not parse
		if parsed, _, err := jsontree.ParseStart(data, r.budget); err == nil {
			rows = parsed
		}
	}
	if rows.Kind != jsontree.Array {
		r.Warnings = append(r.Warnings, fault.Note("agile-no-index"))
	}
	for _, row := range rows.Items {
		const id, kind, title = 0, 1, 2
		if len(row.Items) > title && !r.isRead[row.Items[id].Text()] && row.Items[kind].Text() != tombstoneType {
			r.Damage = append(r.Damage, fault.Note("agile-item-lost", row.Items[title].Text()))
		}
	}
}
