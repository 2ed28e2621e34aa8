package page

import (
	"context"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/text"
)

func (s *Session) entry(_ context.Context, c call) (any, error) {
	return s.describe(s.entries[c.Entry], c.Entry, false), nil
}

// print gives every secret at once.
func (s *Session) print(ctx context.Context, _ call) (any, error) {
	entries := []object{}
	for _, i := range s.listOrder() {
		entries = append(entries, s.describe(withCodeSettings(s.entries[i]), int(i), true))
	}
	return entries, stillWanted(ctx)
}

func (s *Session) describe(e vault.Entry, index int, withSecrets bool) object {
	fields := []object{}
	for i, field := range shownFields(e) {
		described := describeField(field, withSecrets)
		described["asStored"] = i >= len(e.Fields)
		fields = append(fields, described)
	}
	attachments := []object{}
	for _, attachment := range e.Attachments {
		attachments = append(attachments, fileRow(s.opened.Files[attachment.File], attachment.File))
	}
	versions := []object{}
	for _, old := range slices.Backward(e.Versions) {
		versions = append(versions, s.describe(old, index, withSecrets))
	}
	described := object{
		"index":       index,
		"title":       text.Exact(e.Name()),
		"type":        e.Type,
		"folder":      text.Exact(strings.Join(e.Folder, " / ")),
		"state":       e.State,
		"unverified":  e.Unverified,
		"fields":      fields,
		"attachments": attachments,
		"versions":    versions,
		"otp":         e.Code != nil,
		"wifi":        e.Type == "wifi" && len(wifiLogin(e)) <= longestQR,
	}
	if format.HasUnknownCode(e) {
		described["whyNoCode"] = note(codes.WhyNone(e))
	}
	if !e.Modified.IsZero() {
		described["modified"] = e.Modified.UTC().Format(time.RFC3339)
	}
	return described
}

// shownFields puts the user name and the password first. After the entry's
// own fields come, for those that refer to others, the texts as they are stored.
func shownFields(e vault.Entry) []vault.Field {
	rank := func(f vault.Field) int {
		return -slices.Index([]vault.Role{vault.Password, vault.Username}, f.Role)
	}
	fields := slices.Clone(e.Fields)
	slices.SortStableFunc(fields, func(a, b vault.Field) int { return rank(a) - rank(b) })
	for _, f := range fields {
		if f.IsResolved {
			fields = append(
				fields,
				vault.Field{Name: f.Name, Label: f.Label, Value: f.Value, Secret: f.Secret, Minor: true},
			)
		}
	}
	return fields
}

func describeField(f vault.Field, withSecrets bool) object {
	field := object{
		"name":   text.Exact(f.Name),
		"label":  text.Exact(f.Label),
		"role":   f.Role,
		"secret": f.Secret,
		"minor":  f.Minor,
		"qr":     f.Secret && f.Text() != "" && len(f.Text()) <= longestQR,
	}
	if withSecrets || !f.Secret {
		field["value"] = text.Exact(f.Text())
	}
	return field
}

// fieldText returns the value that a request names.
func (s *Session) fieldText(c call) string {
	e := s.entries[c.Entry]
	if c.Version > 0 {
		e = e.Versions[len(e.Versions)-c.Version]
	}
	return shownFields(e)[c.Field].Text()
}

func (s *Session) value(_ context.Context, c call) (any, error) {
	return text.Exact(s.fieldText(c)), nil
}
