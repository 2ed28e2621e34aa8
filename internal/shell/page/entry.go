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

type entryPlace struct {
	Entry int `json:"entry"`
}

type fieldPlace struct {
	entryPlace
	Version int `json:"version"` // 0 for the entry itself, and 1 for the one before it
	Field   int `json:"field"`
}

type entry struct {
	Index       int         `json:"index"`
	Title       text.Exact  `json:"title"`
	Type        string      `json:"type"`
	Folder      text.Exact  `json:"folder"`
	State       vault.State `json:"state"`
	Unverified  bool        `json:"unverified"`
	Fields      []field     `json:"fields"`
	Attachments []fileRow   `json:"attachments"`
	Versions    []entry     `json:"versions"` // the newest first
	Saves       []string    `json:"saves"`    // those that have it, in a merged vault
	OTP         bool        `json:"otp"`
	WhyNoCode   *note       `json:"whyNoCode,omitempty"`
	QR          []string    `json:"qr,omitempty"` // of its one-time code, in a print
	Wifi        bool        `json:"wifi"`
	Modified    string      `json:"modified,omitempty"`
}

type field struct {
	Name     text.Exact `json:"name"`
	Label    text.Exact `json:"label"`
	Value    text.Exact `json:"value,omitempty"` // left out of a secret that was not asked for
	Role     vault.Role `json:"role"`
	Secret   bool       `json:"secret"`
	Minor    bool       `json:"minor"`
	QR       bool       `json:"qr"`
	AsStored bool       `json:"asStored"` // it is the text of another field, before its references were filled in
}

func (s *Session) entry(_ context.Context, p entryPlace) (entry, error) {
	return s.describe(s.entries[p.Entry], p.Entry, false), nil
}

// print gives every secret at once.
func (s *Session) print(ctx context.Context, _ nothing) ([]entry, error) {
	describe := func(i int32) entry {
		described := s.describe(withCodeSettings(s.entries[i]), int(i), true)
		if described.OTP {
			// A secret that is too long for a QR code is still printed as text.
			described.QR, _ = s.codeQR(ctx, entryPlace{int(i)})
		}
		return described
	}
	return each(s.listOrder(), describe), stillWanted(ctx)
}

func (s *Session) describe(e vault.Entry, index int, withSecrets bool) entry {
	described := entry{
		Index:      index,
		Title:      text.Exact(e.Name()),
		Type:       e.Type,
		Folder:     text.Exact(strings.Join(e.Folder, " / ")),
		State:      e.State,
		Unverified: e.Unverified,
		Saves:      each(e.Saves, text.Escape),
		OTP:        e.Code != nil,
		Wifi:       e.Type == "wifi" && len(wifiLogin(e)) <= longestQR,
		Modified:   dateOf(e.Modified),
	}
	described.Fields = each(shownFields(e), func(f vault.Field) field { return describeField(f, withSecrets) })
	for i := len(e.Fields); i < len(described.Fields); i++ {
		described.Fields[i].AsStored = true
	}
	described.Attachments = each(e.Attachments, func(a vault.Attachment) fileRow { return s.fileRow(a.File) })
	described.Versions = each(e.Versions, func(old vault.Entry) entry { return s.describe(old, index, withSecrets) })
	slices.Reverse(described.Versions)
	if format.HasUnknownCode(e) {
		described.WhyNoCode = new(noteOf(codes.WhyNone(e)))
	}
	return described
}

// dateOf returns nothing for a date that is not known.
func dateOf(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// shownFields puts the user name and the password first. If a field refers to others,
// its text as it is stored follows at the end.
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

func describeField(f vault.Field, withSecrets bool) field {
	described := field{
		Name:   text.Exact(f.Name),
		Label:  text.Exact(f.Label),
		Role:   f.Role,
		Secret: f.Secret,
		Minor:  f.Minor,
		QR:     f.Secret && f.Text() != "" && len(f.Text()) <= longestQR,
	}
	if withSecrets || !f.Secret {
		described.Value = text.Exact(f.Text())
	}
	return described
}

func (s *Session) fieldText(p fieldPlace) string {
	e := s.entries[p.Entry]
	if p.Version > 0 {
		e = e.Versions[len(e.Versions)-p.Version]
	}
	return shownFields(e)[p.Field].Text()
}

func (s *Session) value(_ context.Context, p fieldPlace) (text.Exact, error) {
	return text.Exact(s.fieldText(p)), nil
}
