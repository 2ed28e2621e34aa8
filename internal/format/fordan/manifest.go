package fordan

import (
	"bytes"
	"context"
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
	err = manifest.Copy(ctx, &plain)
	if vault.KindOf(err) == vault.Damaged {
		return o.salvageManifest(ctx, manifest)
	}
	if err != nil {
		return nil, err
	}
	// The spec does not say how wide a record's length is.
	contents, err := o.parseManifest(plain.Bytes(), 4)
	if vault.KindOf(err) == vault.Damaged {
		contents, err = o.parseManifest(plain.Bytes(), 8)
	}
	if err != nil {
		return nil, err
	}
	if strays := len(o.blobs) - len(o.used); strays > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("fordan-stray-blobs", strays))
	}
	return contents, nil
}

// findManifest looks for the one blob that the manifest's key opens: among those
// with a manifest's name, if there are any. If none opens, the name alone decides.
func (o *opened) findManifest(ctx context.Context) (*blob, error) {
	var named []*input.File
	for _, file := range o.blobs {
		if strings.HasSuffix(strings.ToLower(file.Name), ".fvm") {
			named = append(named, file)
		}
	}
	candidates := named
	if len(named) == 0 {
		candidates = o.blobs
	}
	for _, file := range candidates {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		manifest := &blob{vault: o, file: file}
		if manifest.opens(ctx, len(named) > 0) {
			return manifest, nil
		}
	}
	if len(named) == 0 {
		return nil, fault.Incomplete("fordan-manifest-missing")
	}
	return &blob{vault: o, file: named[0]}, nil
}

func (o *opened) parseManifest(plain []byte, lengthSize uint64) (*vault.Contents, error) {
	contents := &vault.Contents{}
	for c := format.LittleEndian(plain); len(c.Rest) > 0; {
		record, err := jsontree.Parse(c.Sized(lengthSize))
		isFile := o.addFile(contents, record)
		if err != nil || !isFile {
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
	_, err := manifest.Salvage(ctx, &plain)
	if vault.KindOf(err) == vault.Damaged {
		return nil, damage
	}
	if err != nil {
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

// addFile reports false for a record that does not describe a file.
func (o *opened) addFile(contents *vault.Contents, record jsontree.Value) bool {
	name := record.Get("file_name")
	idText := record.Get("file_id").Text()
	id := format.ParseUUID(idText)
	if id == nil || name.Kind != jsontree.String {
		return false
	}
	dir := record.Get("dir_path").Text()
	blobPath := record.Get("blob_path").Text()
	fullPath := strings.TrimSuffix(dir, "/") + "/" + name.Text()
	file := vault.File{Path: strings.TrimPrefix(fullPath, "/"), Data: missing(blobPath)}
	file.Modified, _ = time.Parse(time.RFC3339, record.Get("imported").Text()) // else unknown
	if stored := o.findBlob(blobPath, id); stored != nil {
		o.used[stored] = true
		file.Size = plainSize(stored)
		file.Data = &blob{vault: o, file: stored, dir: dir, name: name.Text(), id: id, idText: idText}
	}
	contents.Files = append(contents.Files, file)
	return true
}

// findBlob trusts an identifier over a path, for blobs get moved and renamed.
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
