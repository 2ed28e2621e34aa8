package page

import (
	"context"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/text"
)

func (s *Session) entry(_ context.Context, c call) (any, error) {
	return s.describe(c.Entry, false), nil
}

// print is the one request that gives every secret at once.
func (s *Session) print(context.Context, call) (any, error) {
	entries := []object{}
	for _, i := range s.views["entries"].order {
		entries = append(entries, s.describe(int(i), true))
	}
	return entries, nil
}

func (s *Session) describe(index int, withSecrets bool) object {
	e := s.opened.Entries[index]
	fields := []object{}
	for _, field := range e.Fields {
		fields = append(fields, describeField(field, withSecrets))
	}
	attachments := []object{}
	for _, attachment := range e.Attachments {
		attachments = append(attachments, fileRow(s.opened.Files[attachment.File], attachment.File))
	}
	makesCodes := e.Code != nil
	return object{
		"index":       index,
		"title":       text.Exact(e.Title),
		"type":        e.Type,
		"folder":      text.Exact(strings.Join(e.Folder, " / ")),
		"state":       e.State,
		"unverified":  e.Unverified,
		"fields":      fields,
		"attachments": attachments,
		"otp":         makesCodes,
		"badOtp":      e.OTP != "" && !makesCodes,
		"wifi":        e.Type == "wifi" && len(wifiLogin(e)) <= longestQR,
	}
}

func describeField(f vault.Field, withSecrets bool) object {
	field := object{
		"name":   text.Exact(f.Name),
		"label":  text.Exact(f.Label),
		"role":   f.Role,
		"secret": f.Secret,
		"minor":  f.Minor,
		"qr":     f.Secret && f.Value != "" && len(f.Value) <= longestQR,
	}
	if withSecrets || !f.Secret {
		field["value"] = text.Exact(f.Value)
	}
	return field
}

func (s *Session) value(_ context.Context, c call) (any, error) {
	return text.Exact(s.opened.Entries[c.Entry].Fields[c.Field].Value), nil
}

// code gives the code for Time, or for a counter, the one Count steps ahead.
func (s *Session) code(_ context.Context, c call) (any, error) {
	generator := *s.opened.Entries[c.Entry].Code
	generator.Counter += uint64(c.Count)
	return object{"code": otp.At(generator, c.Time), "period": generator.Period, "counter": generator.Counter}, nil
}
