package opvault

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/onepassword"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

// An attachment is decrypted only when it is wanted.
type attachment struct {
	file       *input.File
	name       string
	start, end int64 // of the content's opdata
	size       int64
	key        pair
	repairer   *repair.Repairer
}

func (r *reading) listAttachments(files []*input.File) {
	r.attachments = map[string][]attachment{}
	for _, file := range files {
		itemID, a, err := r.describeAttachment(file)
		if err != nil {
			r.Damage = append(r.Damage, fault.NoteOf(err))
			continue
		}
		r.attachments[itemID] = append(r.attachments[itemID], a)
		r.Warnings = append(r.Warnings, format.TrailingBytes(file, a.end)...)
	}
}

func (r *reading) describeAttachment(file *input.File) (itemID string, a attachment, err error) {
	const headerSize, overhead = 16, 64 // opdata adds a prefix, an IV and a MAC
	c := format.LittleEndian(file.Head())
	c.Bytes(uint64(len(attachmentMagic)) + 1)
	metadata := make([]byte, c.Uint(2))
	c.Uint(2)
	iconSize := c.Uint(4)

	a = attachment{file: file, repairer: r.repairer}
	a.start = headerSize + int64(len(metadata)) + int64(iconSize)
	prefix := make([]byte, opdataPrefix)
	if err := cmp.Or(file.Fill(metadata, headerSize), file.Fill(prefix, a.start)); err != nil {
		return "", a, err
	}
	described, err := jsontree.ParseObject(metadata, r.repairer.Budget())
	if err != nil {
		return "", a, fault.Damaged("header-damaged", file.Name)
	}
	a.size = int64(min(plainLength(prefix), uint64(file.Size)))
	a.end = min(a.start+overhead+a.size/16*16+16, file.Size)
	overview := r.overview.openObject(described.Get("overview"), r.repairer.Budget())
	if overview.Kind == jsontree.Null {
		r.Damage = append(r.Damage, fault.Note("header-damaged", file.Name))
	}
	a.name = overview.Get("filename").Text()
	return described.Get("itemUUID").Text(), a, nil
}

func (r *reading) attach(item *onepassword.Item, key pair) {
	for _, a := range r.attachments[item.ID] {
		a.key = key
		format.AttachData(&r.Contents, &item.Entry, a.name, a.size, a)
	}
	delete(r.attachments, item.ID)
}

// reportOrphans tells of the attachments whose item, and so whose key, is in no band.
func (r *reading) reportOrphans() {
	for _, id := range slices.Sorted(maps.Keys(r.attachments)) {
		for _, a := range r.attachments[id] {
			r.Damage = append(r.Damage, fault.Note("opvault-orphan", cmp.Or(a.name, a.file.Name)))
		}
	}
}

func (a attachment) decrypt() (plain []byte, authentic bool, err error) {
	data, err := a.file.ReadAll()
	if err != nil {
		return nil, false, err
	}
	plain, authentic = a.key.open(data[a.start:a.end])
	return plain, authentic, nil
}

func (a attachment) Copy(ctx context.Context, w io.Writer) error {
	plain, authentic, err := a.decrypt()
	if err != nil {
		return err
	}
	if !authentic {
		return fault.Damaged("right-but-changed", a.file.Name)
	}
	return format.Held(plain).Copy(ctx, w)
}

// Salvage marks all that it recovers as unverified, because one MAC covers the whole file.
// Damage spoils only the blocks that it touches.
func (a attachment) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !a.repairer.Allowed {
		return nil, fault.Usage("salvage-not-asked")
	}
	padded, _, err := a.decrypt()
	if err != nil {
		return nil, err
	}
	padding := 16 - int(a.size%16)
	plain := make([]byte, a.size)
	kept := int64(copy(plain, padded[min(padding, len(padded)):]))
	gaps := repair.AddGap(nil, vault.Gap{End: kept, Unverified: true})
	gaps = repair.AddGap(gaps, vault.Gap{Start: kept, End: a.size})
	return gaps, format.Held(plain).Copy(ctx, w)
}
