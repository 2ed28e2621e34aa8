// Package export writes an opened vault in forms that other programs read. Each
// export returns notes on whatever it could not carry.
package export

import (
	"bufio"
	"context"
	"encoding/base64"
	"encoding/json"
	"io"
	"time"

	"rescate/core/vault"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/text"
)

// A Report is what `open --json` prints, and the JSON export holds.
type Report struct {
	Format   string
	Outcome  vault.Kind
	Entries  []vault.Entry
	Files    []vault.File
	Results  []extract.Result // nil where the files were not read
	Warnings []vault.Note
}

type jsonEntry struct {
	Type        string           `json:"type"`
	Title       text.Exact       `json:"title"`
	Folder      []text.Exact     `json:"folder"`
	State       vault.State      `json:"state,omitempty"`
	Unverified  bool             `json:"unverified,omitempty"`
	Fields      []jsonField      `json:"fields"`
	OTP         text.Exact       `json:"otp,omitempty"`
	Attachments []jsonAttachment `json:"attachments,omitempty"`
}

type jsonField struct {
	Name   text.Exact `json:"name"`
	Label  text.Exact `json:"label,omitempty"`
	Value  text.Exact `json:"value"`
	Bytes  []byte     `json:"value_base64,omitempty"`
	Secret bool       `json:"secret"`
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

func entryJSON(e vault.Entry) jsonEntry {
	out := jsonEntry{
		e.Type,
		text.Exact(e.Title),
		exact(e.Folder),
		e.State,
		e.Unverified,
		make([]jsonField, len(e.Fields)),
		text.Exact(e.OTP),
		nil,
	}
	for i, f := range e.Fields {
		out.Fields[i] = jsonField{
			Name:   text.Exact(f.Name),
			Label:  text.Exact(f.Label),
			Value:  text.Exact(f.Value),
			Secret: f.Secret,
		}
		if !text.FitsJSON(f.Value) {
			out.Fields[i].Bytes = []byte(f.Value)
		}
	}
	for _, a := range e.Attachments {
		out.Attachments = append(out.Attachments, jsonAttachment{text.Exact(a.Name), a.File})
	}
	return out
}

func (r Report) fileJSON(i int) jsonFile {
	file := r.Files[i]
	out := jsonFile{Path: text.Exact(file.Path), Size: file.Size, Unverified: file.Unverified}
	if !file.Modified.IsZero() {
		out.Modified = file.Modified.UTC().Format(time.RFC3339Nano)
	}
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

// jsonStream writes a document piece by piece, so that a million files need no
// more memory than one. The first error sticks, and Flush returns it.
type jsonStream struct{ *bufio.Writer }

func newJSONStream(w io.Writer) jsonStream { return jsonStream{bufio.NewWriterSize(w, 64<<10)} }

func (s jsonStream) raw(syntax string) { _, _ = s.WriteString(syntax) }

func (s jsonStream) value(v any) {
	encoded, _ := json.Marshal(v) // these types cannot fail
	_, _ = s.Write(encoded)
}

func (s jsonStream) list(name string, n int, item func(i int)) {
	s.raw(",\n  \"" + name + `": [`)
	for i := range n {
		if i > 0 {
			s.raw(",")
		}
		s.raw("\n    ")
		item(i)
	}
	if n > 0 {
		s.raw("\n  ")
	}
	s.raw("]")
}

// Write writes the report as one JSON object.
func (r Report) Write(w io.Writer) error { return r.write(w, nil) }

// write lets content add members to each file.
func (r Report) write(w io.Writer, content func(s jsonStream, i int)) error {
	s := newJSONStream(w)
	s.raw("{\n  \"format\": ")
	s.value(r.Format)
	s.raw(",\n  \"outcome\": ")
	if r.Outcome == "" {
		r.Outcome = "ok"
	}
	s.value(r.Outcome)
	s.list("entries", len(r.Entries), func(i int) { s.value(entryJSON(r.Entries[i])) })
	s.list("files", len(r.Files), func(i int) {
		encoded, _ := json.Marshal(r.fileJSON(i))
		s.raw(string(encoded[:len(encoded)-1]))
		if content != nil {
			content(s, i)
		}
		s.raw("}")
	})
	s.list("warnings", len(r.Warnings), func(i int) { s.value(MessageOf(r.Warnings[i])) })
	s.raw("\n}\n")
	return s.Flush()
}

// JSON writes everything: the report, with each attachment's content in base64.
// Files that belong to no entry can be of any size, and are only listed.
func JSON(ctx context.Context, w io.Writer, r Report) (notes []vault.Note, err error) {
	attached := attachedFiles(r.Entries)
	if loose := len(r.Files) - len(attached); loose > 0 {
		notes = append(notes, fault.Note("export-files-left", loose))
	}
	var copyErr error
	err = r.write(w, func(s jsonStream, i int) {
		if attached[i] && copyErr == nil {
			s.raw(`,"content_base64":"`)
			encoder := base64.NewEncoder(base64.StdEncoding, s)
			copyErr = r.Files[i].Data.Copy(ctx, encoder)
			if copyErr == nil {
				copyErr = encoder.Close()
			}
			s.raw(`"`)
		}
	})
	if copyErr != nil {
		return nil, copyErr
	}
	return notes, err
}

func attachedFiles(entries []vault.Entry) map[int]bool {
	attached := map[int]bool{}
	for _, entry := range entries {
		for _, attachment := range entry.Attachments {
			attached[attachment.File] = true
		}
	}
	return attached
}
