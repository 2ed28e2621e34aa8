package aegis

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// A builder makes Aegis's content of any other vault's entries.
type builder struct {
	entries, groups []jsontree.Value
	groupIDs        map[string]string // by name
}

func build(contents *vault.Contents, losses *format.Losses) (jsontree.Value, error) {
	if stored, isAegis := contents.Original.(original); isAegis {
		return jsontree.Value(stored), nil
	}
	movable, left := codes.Movable(contents.Entries)
	losses.Add(left...)
	b := &builder{groupIDs: map[string]string{}}
	for _, e := range movable {
		if !Makes(*e.Code) {
			losses.Add(fault.Note("aegis-cannot-make", codes.Label(e)))
			continue
		}
		b.add(e)
		if !hasValidText(e) {
			losses.Add(fault.Note("export-not-text", codes.Label(e)))
		}
	}
	if b.entries == nil {
		return jsontree.Value{}, fault.Failed("aegis-nothing-to-export")
	}
	if len(contents.Files) > 0 || slices.ContainsFunc(contents.Entries, hasMoreThanCodes) {
		losses.Add(fault.Note("aegis-codes-only"))
	}
	return jsontree.NewObject("",
		jsontree.NewNumber("version", newestContent),
		jsontree.NewArray("entries", b.entries...),
		jsontree.NewArray("groups", b.groups...),
	), nil
}

// Makes reports whether Aegis would make the same codes. Its Steam codes are SHA-1 and go by the time.
// One entry with an algorithm that it lacks would make it refuse the whole file.
func Makes(code vault.Code) bool {
	if code.Steam {
		return code.Period > 0 && code.Algorithm == otp.DefaultAlgorithm
	}
	return code.Counter <= math.MaxInt64 && !otp.HasRareAlgorithm(code)
}

func hasMoreThanCodes(e vault.Entry) bool {
	isOther := func(field vault.Field) bool {
		return !field.Minor && !slices.Contains([]string{"account", "issuer", "secret", "note", "group"}, field.Name)
	}
	return e.Type != codes.EntryType || slices.ContainsFunc(e.Fields, isOther)
}

func (b *builder) add(e vault.Entry) {
	code := codes.Named(e)
	b.entries = append(b.entries, jsontree.NewObject("",
		jsontree.NewString("type", otp.Kind(code)),
		jsontree.NewString("uuid", newID()),
		newText("name", code.Account),
		newText("issuer", code.Issuer),
		newText("note", noteOf(e)),
		jsontree.NewBool("favorite", false),
		jsontree.Value{Key: "icon", Raw: []byte("null")},
		infoOf(code),
		b.groupsOf(e),
	))
}

func hasValidText(e vault.Entry) bool {
	code := codes.Named(e)
	texts := slices.Concat([]string{code.Account, code.Issuer, noteOf(e)}, e.Folder, e.Tags)
	return utf8.ValidString(strings.Join(texts, "\n"))
}

func newText(key, s string) jsontree.Value { return jsontree.NewString(key, codes.ValidText(s)) }

// noteOf keeps a password manager's notes off the phone, because they may hold other secrets.
func noteOf(e vault.Entry) string {
	var lines []string
	if fields := format.Fields(e.Fields); e.Type == codes.EntryType {
		lines = fields.TakeAll(vault.Notes)
	}
	if e.Unverified {
		lines = append(lines, format.UnverifiedField.Value)
	}
	return strings.Join(lines, "\n")
}

func infoOf(code vault.Code) jsontree.Value {
	steps := jsontree.NewNumber("period", int(code.Period))
	if code.Period == 0 {
		steps = jsontree.Value{Kind: jsontree.Number, Key: "counter", Raw: strconv.AppendUint(nil, code.Counter, 10)}
	}
	return jsontree.NewObject("info",
		jsontree.NewString("secret", otp.EncodeSecret(code.Secret)),
		jsontree.NewString("algo", code.Algorithm),
		jsontree.NewNumber("digits", code.Digits),
		steps,
	)
}

// groupsOf makes a group of an entry's folder, and of each of its tags.
func (b *builder) groupsOf(e vault.Entry) jsontree.Value {
	list := jsontree.NewArray("groups")
	listed := map[string]bool{"": true}
	for _, name := range append([]string{strings.Join(e.Folder, "/")}, e.Tags...) {
		if !listed[name] {
			listed[name] = true
			list.Items = append(list.Items, jsontree.NewString("", b.groupID(name)))
		}
	}
	return list
}

func (b *builder) groupID(name string) string {
	if b.groupIDs[name] == "" {
		id := newID()
		b.groupIDs[name] = id
		b.groups = append(b.groups, jsontree.NewObject("", jsontree.NewString("uuid", id), newText("name", name)))
	}
	return b.groupIDs[name]
}
