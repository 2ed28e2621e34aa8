package merge

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/format/shared/edits"
)

// An item is an entry as one save has it.
type item struct {
	*vault.Entry
	save *save
	line edits.Line
}

func linesOf(m match[item]) []edits.Line {
	lines := make([]edits.Line, len(m))
	for i, it := range m {
		lines[i] = it.line
	}
	return lines
}

func newSave(ctx context.Context, given Save) *save {
	s := &save{Save: given, hashes: map[int]fileHash{}}
	digest := sha256.New()
	for i := range s.Entries {
		e := &s.Entries[i]
		if e.IsVersion {
			continue
		}
		line := edits.Line{Edit: s.editOf(ctx, *e), IsUnverified: e.Unverified}
		for _, old := range e.Versions {
			line.Earlier = append(line.Earlier, s.editOf(ctx, old))
		}
		s.items = append(s.items, item{e, s, line})
		_, _ = fmt.Fprintf(digest, "%s%q%q%d", line.Content, e.Folder, e.State, len(e.Versions))
		if e.Modified.After(s.lastEdit) {
			s.lastEdit = e.Modified
		}
	}
	for _, file := range s.Files {
		if file.Modified.After(s.lastEdit) {
			s.lastEdit = file.Modified
		}
	}
	s.digest = string(digest.Sum(nil))
	return s
}

func (s *save) editOf(ctx context.Context, e vault.Entry) edits.Edit {
	var attachments, bookkeeping []string
	for _, attachment := range e.Attachments {
		attachments = append(attachments, attachment.Name, s.hashOf(ctx, attachment.File).sum)
	}
	for _, field := range e.Fields {
		if !isContent(e, field) && !field.Mirrored {
			bookkeeping = append(bookkeeping, field.Name, field.Value)
		}
	}
	return edits.Edit{When: e.Modified, Content: contentOf(e, attachments), Detail: hashOfTexts(bookkeeping)}
}

// contentOf stands for all that the owner wrote in an entry.
func contentOf(e vault.Entry, attachments []string) string {
	var fields []string
	for _, field := range e.Fields {
		if isContent(e, field) {
			fields = append(fields, fmt.Sprintf("%d %s%s", len(field.Name), field.Name, field.Value))
		}
	}
	slices.Sort(fields)
	tags := slices.Sorted(slices.Values(e.Tags))
	code := e.OTP
	if isAccount(e) {
		unnamed := *e.Code
		unnamed.Issuer, unnamed.Account = "", ""
		code = fmt.Sprint(unnamed)
	}
	return hashOfTexts([]string{e.Type, e.Title, code, fmt.Sprint(e.Expires.Unix())}, fields, tags, attachments)
}

func isAccount(e vault.Entry) bool { return e.Type == codes.EntryType && e.Code != nil }

// isContent is false of the settings of an authenticator's account, which each app spells in its own way.
func isContent(e vault.Entry, field vault.Field) bool {
	isOfOwner := field.Role == vault.Notes || field.Role == vault.Username
	return !field.Minor && !field.Mirrored && (isOfOwner || !isAccount(e))
}

func hashOfTexts(lists ...[]string) string {
	hash := sha256.New()
	for _, list := range lists {
		for _, text := range list {
			_, _ = fmt.Fprintf(hash, "%d %s", len(text), text)
		}
		hash.Write([]byte{'\n'})
	}
	return string(hash.Sum(nil))
}

// shareIDs reports whether the saves' identifiers can be compared. KeePass has the same in a database and in its XML.
func (s *Set) shareIDs() bool {
	family := func(each *save) string { return strings.Replace(each.Format, "keepass-xml", "kdbx", 1) }
	return !slices.ContainsFunc(s.saves, func(each *save) bool { return family(each) != family(s.saves[0]) })
}

func hasID(it item) bool { return strings.Trim(it.ID, "0-") != "" }

// keyOf is equal for entries that are the same one in different saves.
func keyOf(it item, usesID bool) string {
	fields := format.Fields(it.Fields)
	names := []string{it.Title, fields.Peek(vault.Username).Value, fields.Peek(vault.URL).Value}
	isPlace := slices.Contains([]string{"link", "empty-folder", "folder-note"}, it.Type)
	switch {
	case it.State == vault.History: // it is a record of a past, and no later edit replaces it
		return "history " + it.line.Content
	case usesID && hasID(it):
		return "id " + it.ID
	case it.Code != nil:
		return "code " + string(it.Code.Secret)
	case isPlace:
		return "place " + hashOfTexts([]string{it.Type}, names, it.Folder)
	case strings.Join(names, "") == "":
		return "unnamed " + it.line.Content
	}
	return "named " + hashOfTexts([]string{it.Type}, names)
}

func (s *Set) matchEntries() {
	var all []item
	for _, each := range s.saves {
		all = append(all, each.items...)
	}
	usesID := s.shareIDs()
	for _, m := range groupBy(all, func(it item) string { return keyOf(it, usesID) }) {
		saveOf := func(it item) *save { return it.save }
		s.entries = append(s.entries, unlessAmbiguous(m, saveOf, func(it item) string { return it.line.Content })...)
	}
}

// unlessAmbiguous splits a match in which one save has several things. Only those of the same content stay together.
func unlessAmbiguous[T any](m match[T], saveOf func(T) *save, contentOf func(T) string) []match[T] {
	if len(groupBy(m, saveOf)) == len(m) {
		return []match[T]{m}
	}
	type copyInSave struct {
		save    *save
		content string
	}
	counts := map[copyInSave]int{}
	return groupBy(m, func(thing T) string {
		c := copyInSave{saveOf(thing), contentOf(thing)}
		counts[c]++
		return fmt.Sprint(counts[c], " ", c.content)
	})
}

// groupBy keeps the order in which the keys first appear.
func groupBy[T any, K comparable](things []T, key func(T) K) (groups []match[T]) {
	places := map[K]int{}
	for _, thing := range things {
		k := key(thing)
		if _, isKnown := places[k]; !isKnown {
			places[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], thing)
	}
	return groups
}
