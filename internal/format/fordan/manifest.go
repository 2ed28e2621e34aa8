package fordan

import (
	"bytes"
	"context"
	"encoding/hex"
	"io"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

type opened struct {
	*locked
	keys     keyTree
	repairer *repair.Repairer
	byID     map[string]*input.File
	given    map[*input.File]bool
	used     map[*input.File]bool
}

func (o *opened) read(ctx context.Context) (*vault.Contents, error) {
	manifest, err := o.findManifest(ctx)
	if err != nil {
		return nil, err
	}
	if err := manifest.file.CheckFitsMemory(); err != nil {
		return nil, err
	}
	o.byID = map[string]*input.File{}
	o.used = map[*input.File]bool{manifest.file: true}
	o.given = map[*input.File]bool{}
	for _, file := range slices.Backward(o.blobs) {
		o.given[file] = true
		if header, err := readBlobHeader(file); err == nil {
			o.byID[string(header.fileID)] = file
		}
	}

	var plain bytes.Buffer
	if err := manifest.Copy(ctx, &plain); vault.KindOf(err) == vault.Damaged {
		return o.salvageManifest(ctx, manifest)
	} else if err != nil {
		return nil, err
	}
	contents, err := o.parseManifest(plain.Bytes(), 4)
	if vault.KindOf(err) == vault.Damaged {
		contents, err = o.parseManifest(plain.Bytes(), 8)
	}
	if strays := len(o.blobs) - len(o.used); err == nil && strays > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("fordan-stray-blobs", strays))
	}
	return contents, err
}

// findManifest goes by the key, which opens no other blob. Only for a damaged
// manifest does the usual name decide.
func (o *opened) findManifest(ctx context.Context) (*blob, error) {
	asManifest := func(file *input.File) *blob { return &blob{vault: o, file: file} }
	named := func(file *input.File) bool { return strings.HasSuffix(strings.ToLower(file.Name), ".fvm") }
	likeliest := slices.IndexFunc(o.blobs, named)
	for _, usualName := range []bool{true, false} {
		for _, file := range o.blobs {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if named(file) == usualName && (usualName || likeliest < 0) && asManifest(file).opens(ctx, usualName) {
				return asManifest(file), nil
			}
		}
	}
	if likeliest < 0 {
		return nil, fault.Incomplete("fordan-manifest-missing")
	}
	return asManifest(o.blobs[likeliest]), nil
}

func (o *opened) parseManifest(plain []byte, lengthSize uint64) (*vault.Contents, error) {
	contents := &vault.Contents{}
	for c := format.LittleEndian(plain); len(c.Rest) > 0; {
		record, err := jsontree.Parse(c.Sized(lengthSize))
		if err != nil || !o.addFile(contents, record) {
			return nil, fault.Damaged("fordan-manifest-invalid")
		}
		if len(contents.Files) > limit.Files {
			return nil, fault.TooLarge("too-many-files", limit.Files)
		}
	}
	return contents, nil
}

// salvageManifest marks no file unverified: a record's folder, name and
// identifier make the file's key, so a file that opens has confirmed its record.
func (o *opened) salvageManifest(ctx context.Context, manifest *blob) (*vault.Contents, error) {
	damage := fault.Damaged("fordan-manifest-damaged", manifest.file.Name)
	if !o.repairer.Allowed {
		return nil, damage
	}
	var plain bytes.Buffer
	if _, err := manifest.Salvage(ctx, &plain); vault.KindOf(err) == vault.Damaged {
		return nil, damage
	} else if err != nil {
		return nil, err
	}
	contents := &vault.Contents{Damage: []vault.Note{fault.NoteOf(damage)}}
	jsontree.Salvage(plain.Bytes(), func(record jsontree.Value) bool { return o.addFile(contents, record) })
	for i := range contents.Files {
		file := &contents.Files[i]
		file.Modified = time.Time{}
		file.Unverified = file.Size == 0 // no tag covers these
	}
	return contents, nil
}

func (o *opened) addFile(contents *vault.Contents, record jsontree.Value) bool {
	b := &blob{vault: o, dir: record.Get("dir_path").Text(), name: record.Get("file_name").Text(), idText: record.Get("file_id").Text()}
	id, err := hex.DecodeString(strings.ReplaceAll(b.idText, "-", ""))
	if err != nil || len(id) != idSize || record.Get("file_name").Kind != jsontree.String {
		return false
	}
	b.id = id
	b.file = o.findBlob(record.Get("blob_path").Text(), id)
	file := vault.File{Path: strings.TrimPrefix(strings.TrimSuffix(b.dir, "/")+"/"+b.name, "/"), Data: b}
	file.Modified, _ = time.Parse(time.RFC3339, record.Get("imported").Text()) // else unknown
	if b.file == nil {
		file.Data = missing(record.Get("blob_path").Text())
	} else {
		o.used[b.file] = true
		file.Size = plainSize(b.file)
	}
	contents.Files = append(contents.Files, file)
	return true
}

func (o *opened) findBlob(blobPath string, id []byte) *input.File {
	atPath := o.set.Beside(o.file, strings.ReplaceAll(blobPath, `\`, "/"))
	if atPath != nil && strings.Contains(blobPath, "..") {
		atPath = nil
	}
	if atPath != nil {
		if header, err := readBlobHeader(atPath); err == nil && bytes.Equal(header.fileID, id) {
			return atPath
		}
	}
	if byID := o.byID[string(id)]; byID != nil {
		return byID
	}
	if o.given[atPath] {
		return atPath
	}
	return nil
}

// missing is a file whose blob is not among those given.
type missing string

func (m missing) Copy(context.Context, io.Writer) error {
	return fault.Damaged("fordan-blob-missing", string(m))
}
