package export

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

type bitwardenItem struct {
	ID         string           `json:"id"`
	FolderID   *string          `json:"folderId"`
	Type       int              `json:"type"`
	Name       text.Exact       `json:"name"`
	Notes      text.Exact       `json:"notes,omitempty"`
	Favorite   bool             `json:"favorite"`
	Fields     []bitwardenField `json:"fields,omitempty"`
	Login      *bitwardenLogin  `json:"login,omitempty"`
	SecureNote map[string]int   `json:"secureNote,omitempty"`
}

type bitwardenField struct {
	Name  text.Exact `json:"name"`
	Value text.Exact `json:"value"`
	Type  int        `json:"type"` // 1 is hidden
}

type bitwardenLogin struct {
	Username text.Exact              `json:"username,omitempty"`
	Password text.Exact              `json:"password,omitempty"`
	TOTP     text.Exact              `json:"totp,omitempty"`
	URIs     []map[string]text.Exact `json:"uris"`
}

// Bitwarden writes Bitwarden's unencrypted JSON, which most password managers import.
func Bitwarden(w io.Writer, r Report) ([]vault.Note, error) {
	id := func(kind, n int) string { return fmt.Sprintf("00000000-0000-4000-800%d-%012x", kind, n) }
	var folders []string
	folderIDs := map[string]*string{"": nil}
	notes := filesLeft(r)
	for _, entry := range r.Entries {
		name := strings.Join(markedFolder(entry), "/")
		if _, known := folderIDs[name]; !known {
			folderIDs[name] = new(id(0, len(folders)))
			folders = append(folders, name)
		}
		if slices.ContainsFunc(entry.Fields, func(f vault.Field) bool { return !utf8.ValidString(f.Value) }) {
			notes = append(notes, fault.Note("export-not-text", entry.Title))
		}
	}

	s := newJSONStream(w)
	s.raw("{\n  \"encrypted\": false")
	s.list("folders", len(folders), func(i int) {
		s.value(map[string]text.Exact{"id": text.Exact(id(0, i)), "name": text.Exact(folders[i])})
	})
	s.list("items", len(r.Entries), func(i int) {
		item := bitwardenItemOf(r.Entries[i])
		item.ID = id(1, i)
		item.FolderID = folderIDs[strings.Join(markedFolder(r.Entries[i]), "/")]
		s.value(item)
	})
	s.raw("\n}\n")
	return notes, s.Flush()
}

func bitwardenItemOf(e vault.Entry) bitwardenItem {
	const typeLogin, typeNote = 1, 2
	l := loginOf(e)
	item := bitwardenItem{
		Type:       typeNote,
		Name:       text.Exact(cmp.Or(e.Title, e.Type)),
		Notes:      text.Exact(l.notes),
		SecureNote: map[string]int{"type": 0},
	}
	if l.username+l.password+e.OTP != "" || len(l.urls) > 0 {
		item.Type, item.SecureNote = typeLogin, nil
		item.Login = &bitwardenLogin{
			text.Exact(l.username),
			text.Exact(l.password),
			text.Exact(bitwardenOTP(e.OTP)),
			[]map[string]text.Exact{},
		}
		for _, url := range l.urls {
			item.Login.URIs = append(item.Login.URIs, map[string]text.Exact{"uri": text.Exact(url)})
		}
	}
	if e.Unverified {
		l.others = append(l.others, unverifiedField)
	}
	for _, field := range l.others {
		custom := bitwardenField{Name: text.Exact(nameOf(field)), Value: text.Exact(field.Value)}
		if field.Secret {
			custom.Type = 1
		}
		item.Fields = append(item.Fields, custom)
	}
	return item
}

// bitwardenOTP keeps from Bitwarden what it would turn into wrong codes. The
// secret itself is among the fields either way.
func bitwardenOTP(stored string) string {
	switch code := otp.Parse(stored); {
	case code != nil && code.Steam:
		return "steam://" + otp.EncodeSecret(code.Secret)
	case code != nil && code.Period == 0:
		return ""
	}
	return stored
}
