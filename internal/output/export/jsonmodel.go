package export

import (
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/message"
	"rescate/internal/text"
)

type jsonEntry struct {
	Type          string           `json:"type"`
	Title         text.Exact       `json:"title"`
	TitleBytes    []byte           `json:"title_base64,omitempty"`
	ResolvedTitle text.Exact       `json:"resolved_title,omitempty"`
	Folder        []text.Exact     `json:"folder"`
	FolderBytes   [][]byte         `json:"folder_base64,omitempty"`
	State         vault.State      `json:"state,omitempty"`
	Unverified    bool             `json:"unverified,omitempty"`
	Fields        []jsonField      `json:"fields"`
	OTP           text.Exact       `json:"otp,omitempty"`
	Attachments   []jsonAttachment `json:"attachments,omitempty"`
	ID            text.Exact       `json:"id,omitempty"`
	Tags          []text.Exact     `json:"tags,omitempty"`
	Created       string           `json:"created,omitempty"`
	Modified      string           `json:"modified,omitempty"`
	Expires       string           `json:"expires,omitempty"`
	Code          *jsonCode        `json:"code,omitempty"`
	Versions      []jsonEntry      `json:"versions,omitempty"`
	Saves         []text.Exact     `json:"saves,omitempty"`
	IsVersion     bool             `json:"is_version,omitempty"`
}

type jsonField struct {
	Name      text.Exact  `json:"name"`
	NameBytes []byte      `json:"name_base64,omitempty"`
	Label     text.Exact  `json:"label,omitempty"`
	Value     text.Exact  `json:"value"`
	Bytes     []byte      `json:"value_base64,omitempty"`
	Resolved  *text.Exact `json:"resolved,omitempty"`
	Secret    bool        `json:"secret"`
	Role      vault.Role  `json:"role,omitempty"`
}

type jsonCode struct {
	Kind      string     `json:"kind"`
	Secret    string     `json:"secret"`
	Algorithm string     `json:"algorithm"`
	Digits    int        `json:"digits"`
	Period    int64      `json:"period,omitempty"`
	Counter   *uint64    `json:"counter,omitempty"`
	URI       text.Exact `json:"uri"`
}

type jsonFolder struct {
	Path   []text.Exact `json:"path"`
	State  vault.State  `json:"state,omitempty"`
	Tags   []text.Exact `json:"tags,omitempty"`
	Fields []jsonField  `json:"fields"`
}

func entryJSON(e vault.Entry) jsonEntry {
	out := jsonEntry{
		Type:          e.Type,
		Title:         text.Exact(e.Title),
		TitleBytes:    bytesUnlessText(e.Title),
		ResolvedTitle: text.Exact(e.ResolvedTitle),
		Folder:        exact(e.Folder),
		State:         e.State,
		Unverified:    e.Unverified,
		Fields:        fieldsJSON(e.Fields),
		OTP:           text.Exact(e.OTP),
		ID:            text.Exact(e.ID),
		Tags:          exact(e.Tags),
		Created:       timeJSON(e.Created),
		Modified:      timeJSON(e.Modified),
		Expires:       timeJSON(e.Expires),
		Saves:         exact(e.Saves),
		IsVersion:     e.IsVersion,
	}
	if !text.FitsJSON(strings.Join(e.Folder, "/")) {
		for _, level := range e.Folder {
			out.FolderBytes = append(out.FolderBytes, []byte(level))
		}
	}
	if e.Code != nil {
		out.Code = codeJSON(otp.Named(*e.Code, e.Name()))
	}
	for _, a := range e.Attachments {
		out.Attachments = append(out.Attachments, jsonAttachment{text.Exact(a.Name), a.File})
	}
	for _, old := range e.Versions {
		out.Versions = append(out.Versions, entryJSON(old))
	}
	return out
}

// bytesUnlessText returns nothing for a string that JSON can hold.
func bytesUnlessText(s string) []byte {
	if text.FitsJSON(s) {
		return nil
	}
	return []byte(s)
}

func fieldsJSON(fields []vault.Field) []jsonField {
	out := make([]jsonField, len(fields))
	for i, f := range fields {
		out[i] = jsonField{
			Name:      text.Exact(f.Name),
			NameBytes: bytesUnlessText(f.Name),
			Label:     text.Exact(f.Label),
			Value:     text.Exact(f.Value),
			Bytes:     bytesUnlessText(f.Value),
			Secret:    f.Secret,
			Role:      f.Role,
		}
		if f.IsResolved {
			out[i].Resolved = new(text.Exact(f.Resolved))
		}
	}
	return out
}

func codeJSON(c vault.Code) *jsonCode {
	out := &jsonCode{
		Kind:      otp.Kind(c),
		Secret:    otp.EncodeSecret(c.Secret),
		Algorithm: c.Algorithm,
		Digits:    c.Digits,
		Period:    c.Period,
		URI:       text.Exact(otp.ForPhone(c)),
	}
	if c.Period == 0 {
		out.Counter = &c.Counter
	}
	return out
}

func folderJSON(f vault.Folder) jsonFolder {
	return jsonFolder{Path: exact(f.Path), State: f.State, Tags: exact(f.Tags), Fields: fieldsJSON(f.Fields)}
}

func timeJSON(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339Nano)
}

type jsonAttachment struct {
	Name text.Exact `json:"name"`
	File int        `json:"file"`
}

type jsonFile struct {
	Path       text.Exact `json:"path"`
	Size       int64      `json:"size"`
	Modified   string     `json:"modified,omitempty"`
	Status     string     `json:"status,omitempty"`
	Unverified bool       `json:"unverified,omitempty"`
	SavedAs    text.Exact `json:"saved_as,omitempty"`
	Gaps       []jsonGap  `json:"gaps,omitempty"`
}

type jsonGap struct {
	Start int64  `json:"start"`
	End   int64  `json:"end"`
	Kind  string `json:"kind"`
}

func (r Report) fileJSON(i int) jsonFile {
	file := r.Files[i]
	out := jsonFile{Path: text.Exact(file.Path), Size: file.Size, Unverified: file.Unverified}
	out.Modified = timeJSON(file.Modified)
	if r.Results == nil {
		return out
	}
	result := r.Results[i]
	out.SavedAs = text.Exact(result.SavedAs)
	switch {
	case result.Partial:
		out.Status, out.Unverified = "partial", true
	case result.Err != nil:
		out.Status = string(vault.KindOf(result.Err))
	case file.Unverified:
		out.Status = "unverified"
	default:
		out.Status = "ok"
	}
	for _, gap := range result.Gaps {
		kind := "missing"
		if gap.Unverified {
			kind = "unverified"
		}
		out.Gaps = append(out.Gaps, jsonGap{gap.Start, gap.End, kind})
	}
	return out
}

// A Message is a note in JSON, with its English words.
type Message struct {
	Code    string       `json:"code"`
	Args    []text.Exact `json:"args"`
	Message text.Exact   `json:"message"`
}

// MessageOf returns a note as JSON holds it.
func MessageOf(note vault.Note) Message {
	return Message{note.Code, exact(note.Args), text.Exact(message.English.Note(note))}
}

func exact(values []string) []text.Exact {
	converted := make([]text.Exact, len(values))
	for i, value := range values {
		converted[i] = text.Exact(value)
	}
	return converted
}
