package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

// jsonStream writes a document piece by piece, so that a million files need no
// more memory than one. The first error sticks, and Flush returns it.
type jsonStream struct{ *bufio.Writer }

func newJSONStream(w io.Writer) jsonStream { return jsonStream{bufio.NewWriterSize(w, 64<<10)} }

func (s jsonStream) raw(syntax string) { _, _ = s.WriteString(syntax) }

func (s jsonStream) value(v any) {
	encoded, _ := json.Marshal(v) // these types cannot fail
	_, _ = s.Write(encoded)
}

func (s jsonStream) member(name string, v any) {
	s.raw(",\n  \"" + name + `": `)
	s.value(v)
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
	s := r.begin(w)
	s.list("entries", len(r.Entries), func(i int) { s.value(entryJSON(r.Entries[i])) })
	s.list("files", len(r.Files), func(i int) {
		encoded, _ := json.Marshal(r.fileJSON(i))
		s.raw(string(encoded[:len(encoded)-1]))
		if content != nil {
			content(s, i)
		}
		s.raw("}")
	})
	s.list("folders", len(r.Folders), func(i int) { s.value(folderJSON(r.Folders[i])) })
	return r.end(s)
}

// begin writes the members that every command's JSON starts with.
func (r Report) begin(w io.Writer) jsonStream {
	s := newJSONStream(w)
	s.raw("{\n  \"format\": ")
	s.value(r.Format)
	s.member("outcome", cmp.Or(r.Outcome, "ok"))
	if r.Protection != "" {
		s.member("protection", r.Protection)
	}
	return s
}

func (r Report) end(s jsonStream) error {
	s.list("warnings", len(r.Warnings), func(i int) { s.value(MessageOf(r.Warnings[i])) })
	s.raw("\n}\n")
	return s.Flush()
}

// writeJSON writes the report, with each attachment's content in base64. Files that belong to no
// entry can be of any size, and are only listed. All are authenticated first, so that the outcome is true.
func writeJSON(ctx context.Context, w io.Writer, r Report) (losses format.Losses, err error) {
	r.Results, err = extract.Run(ctx, r.Files, extract.Discard, extract.Options{Width: 4})
	if err != nil {
		return losses, err
	}
	losses.Notes, _ = extract.Notes(r.Files, r.Results, nil)
	losses.Incomplete = extract.Outcome(r.Results)
	attached := format.Attached(r.Entries)
	if loose := len(r.Files) - len(attached); loose > 0 {
		losses.Add(fault.Note("export-files-left", loose))
	}
	if len(r.Damage) > 0 {
		r.Outcome = vault.Damaged
	}
	r.Outcome = cmp.Or(vault.KindOf(losses.Incomplete), r.Outcome)
	r.Warnings = slices.Concat(r.Warnings, losses.Notes)

	var copyErr error
	err = r.write(w, func(s jsonStream, i int) {
		if attached[i] && r.Results[i].Err == nil && copyErr == nil {
			copyErr = s.content(ctx, r.Files[i])
		}
	})
	return losses, cmp.Or(copyErr, err)
}

func (s jsonStream) content(ctx context.Context, file vault.File) error {
	s.raw(`,"content_base64":"`)
	encoder := base64.NewEncoder(base64.StdEncoding, s)
	if err := file.Data.Copy(ctx, encoder); err != nil {
		return err
	}
	err := encoder.Close()
	s.raw(`"`)
	return err
}
