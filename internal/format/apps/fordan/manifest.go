package fordan

import (
	"bytes"
	"context"
	"io"
	"path"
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
	keys          keyTree
	repairer      *repair.Repairer
	byID          map[string]*input.File
	given         map[*input.File]bool
	used          map[*input.File]bool
	borrowed      map[*input.File]bool // those that only another copy of the vault has
	taken         []*input.File        // those of them that were needed
	warnings      []vault.Note
	isListDamaged bool
}

func (o *opened) read(ctx context.Context) (*vault.Contents, error) {
	if o.repairer.Trial != nil {
		return &vault.Contents{}, nil // the key's tag has confirmed the header, and each blob has its own search
	}
	manifest, err := o.findManifest(ctx)
	if err != nil {
		return nil, err
	}
	if err := manifest.given.CheckFitsMemory(); err != nil {
		return nil, err
	}
	o.byID = map[string]*input.File{}
	o.used = map[*input.File]bool{manifest.given: true}
	o.given = map[*input.File]bool{}
	o.borrowed = map[*input.File]bool{}
	for i, file := range slices.Backward(slices.Concat(o.blobs, o.blobsOfCopies())) {
		o.given[file] = true
		o.borrowed[file] = i >= len(o.blobs)
		if header, _ := readBlobHeader(file); header.fileID != nil { // whatever else in it is damaged
			o.byID[string(header.fileID)] = file
		}
	}
	o.warnings = format.TrailingBytes(o.file, headerSize)
	o.addWarnings(manifest.settle(ctx))

	var plain bytes.Buffer
	err = manifest.Copy(ctx, &plain)
	if vault.KindOf(err) == vault.Damaged {
		return o.salvageManifest(ctx, manifest)
	}
	if err != nil {
		return nil, err
	}
	// The spec does not say how wide a record's length is.
	contents, err := o.parseManifest(ctx, plain.Bytes(), 4)
	if vault.KindOf(err) == vault.Damaged {
		contents, err = o.parseManifest(ctx, plain.Bytes(), 8)
	}
	if err != nil {
		return nil, err
	}
	contents.Warnings = o.warnings
	contents.Damage = missingBlobs(contents.Files)
	if o.taken != nil {
		contents.Warnings = append(contents.Warnings, fault.Note("fordan-filled", len(o.taken), o.taken[0].Name))
	}
	isUsed := func(file *input.File) bool { return o.used[file] }
	if strays := len(slices.DeleteFunc(slices.Clone(o.blobs), isUsed)); strays > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("fordan-stray-blobs", strays))
	}
	return contents, ctx.Err()
}

func (o *opened) addWarnings(notes []vault.Note) { o.warnings = append(o.warnings, notes...) }

// blobsOfCopies may stand in for any that this copy of the vault has lost.
func (o *opened) blobsOfCopies() (blobs []*input.File) {
	if !o.repairer.Allowed {
		return nil
	}
	for _, header := range o.set.CopiesOf(o.file) {
		blobs = append(blobs, o.set.Parts(tree, header)...)
	}
	return blobs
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
		manifest := &blob{vault: o, given: file, file: file}
		if manifest.opens(ctx, len(named) > 0) {
			return manifest, nil
		}
	}
	if len(named) == 0 {
		return nil, fault.Incomplete("fordan-manifest-missing")
	}
	return &blob{vault: o, given: named[0], file: named[0]}, nil
}

func (o *opened) parseManifest(ctx context.Context, plain []byte, lengthSize uint64) (*vault.Contents, error) {
	contents := &vault.Contents{}
	for c := format.LittleEndian(plain); len(c.Rest) > 0; {
		record, err := jsontree.Parse(c.Sized(lengthSize), o.repairer.Budget())
		isFile := o.addFile(ctx, contents, record)
		if err != nil || !isFile {
			return nil, fault.RuleOut(fault.Repair, fault.Damaged("fordan-manifest-invalid"))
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
	damage := fault.Damaged("fordan-manifest-damaged", manifest.given.Name)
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
	o.isListDamaged = true
	contents := &vault.Contents{Damage: []vault.Note{fault.NoteOf(damage)}}
	addFile := func(record jsontree.Value) bool { return o.addFile(ctx, contents, record) }
	jsontree.Salvage(plain.Bytes(), o.repairer.Budget(), addFile)
	for i := range contents.Files {
		file := &contents.Files[i]
		file.Modified = time.Time{}
		file.Unverified = file.Size == 0 // no tag covers these
	}
	return contents, nil
}

// addFile reports false for a record that does not describe a file.
func (o *opened) addFile(ctx context.Context, contents *vault.Contents, record jsontree.Value) bool {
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
		if o.borrowed[stored] {
			o.taken = append(o.taken, stored)
			o.repairer.StandIn(path.Join(o.file.Dir(), "blobs", stored.Base()), stored)
		}
		b := &blob{vault: o, given: stored, file: stored, dir: dir, name: name.Text(), id: id, idText: idText}
		o.addWarnings(b.settle(ctx))
		file.Size = plainSize(b.file)
		file.Data = b
	}
	contents.Files = append(contents.Files, file)
	return true
}

// findBlob trusts an identifier over a path, because blobs get moved and renamed.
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

// missingBlobs tells at once of the files that reading would find to be missing.
func missingBlobs(files []vault.File) []vault.Note {
	count := 0
	for _, file := range files {
		if _, isMissing := file.Data.(missing); isMissing {
			count++
		}
	}
	if count == 0 {
		return nil
	}
	return []vault.Note{fault.Note("fordan-blobs-missing", count, len(files))}
}

// missing is a file whose blob is not among those given.
type missing string

func (m missing) Copy(context.Context, io.Writer) error {
	return fault.RuleOut(fault.Repair, fault.Damaged("fordan-blob-missing", string(m)))
}
