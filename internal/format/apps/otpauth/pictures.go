package otpauth

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/input"
	"rescate/internal/input/picture"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// A scannedCode is the text of a QR code that holds accounts.
type scannedCode struct{ text, pictureName string }

// An album is what some pictures have given.
type album struct {
	codes      []scannedCode // without repeats
	files      []*input.File // the pictures that hold accounts
	counts     []string      // of the codes in each of those
	passedOver []vault.Note  // of their other codes
	failures   []error       // one for each of the other pictures
}

// describePictures makes one vault of the accounts in all the pictures.
// A picture that gives none is no part of it, and a note says why.
func describePictures(ctx context.Context, files []*input.File) (*input.File, *format.Vault, error) {
	var a album
	for i, file := range files {
		amongAll := func(stage string, done, _ int64) {
			progress.Report(ctx, stage, int64(i)*picture.Steps+done, int64(len(files))*picture.Steps)
		}
		err := a.add(progress.With(ctx, amongAll), file)
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		if err != nil {
			a.failures = append(a.failures, err)
		}
	}
	if a.files == nil {
		return nil, nil, whyNoAccount(a.failures)
	}
	v := format.Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return readScanned(a.codes, r.Budget()), nil
	})
	v.Companions = a.files[1:]
	v.Info.Notes = a.notes()
	return a.files[0], v, nil
}

func (a *album) add(ctx context.Context, file *input.File) (err error) {
	defer fault.CatchPanic(&err) // so that a fault in a decoder costs one picture
	texts, err := picture.Codes(ctx, file)
	if err != nil {
		return err
	}
	all := len(texts)
	texts = slices.DeleteFunc(texts, func(text string) bool { return !hasLink([]byte(text)) })
	switch {
	case all == 0:
		return fault.Unsupported("picture-no-code", file.Name)
	case len(texts) == 0:
		return fault.Unsupported("picture-no-account", file.Name)
	case len(texts) < all:
		a.passedOver = append(a.passedOver, fault.Note("picture-other-codes", file.Name, all-len(texts)))
	}
	a.files = append(a.files, file)
	a.counts = append(a.counts, fmt.Sprintf("%s: %d", file.Name, len(texts)))
	for _, text := range texts {
		if !slices.ContainsFunc(a.codes, func(known scannedCode) bool { return known.text == text }) {
			a.codes = append(a.codes, scannedCode{text, file.Name})
		}
	}
	return nil
}

// notes puts what is missing first.
func (a *album) notes() (notes []vault.Note) {
	var texts []string
	for _, code := range a.codes {
		texts = append(texts, code.text)
	}
	for _, gap := range codes.GapsIn(strings.Join(texts, "\n")) {
		notes = append(notes, fault.Note("picture-parts-lacking", gap.Size, gap.Lacking))
	}
	for _, failure := range a.failures {
		notes = append(notes, fault.NoteOf(failure))
	}
	notes = append(notes, fault.Note("picture-codes", strings.Join(a.counts, "; ")))
	return append(notes, a.passedOver...)
}

// whyNoAccount gives the reason that says most. A failure to read comes before the lack of a code.
func whyNoAccount(failures []error) error {
	saysMore := func(failure error) bool { return fault.NoteOf(failure).Code != "picture-no-code" }
	at := slices.IndexFunc(failures, saysMore)
	if at < 0 && len(failures) > 1 {
		return fault.Unsupported("picture-no-code-among", len(failures))
	}
	return failures[max(at, 0)]
}

// readScanned reads each code as a list of its own, and names its picture where a list would name a line.
func readScanned(scanned []scannedCode, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	for _, code := range scanned {
		list, others := codes.ParseLinks(code.text, b)
		contents.Entries = append(contents.Entries, list.Entries...)
		if list.Damage != nil {
			contents.Damage = append(contents.Damage, fault.Note("picture-link-damaged", code.pictureName))
		}
		isOdd := others != nil
		for _, warning := range list.Warnings {
			switch warning.Code {
			case "links-lacking": // the vault's notes say that of all the codes together
			case "link-has-no-end", "link-has-words", "link-runs-on":
				isOdd = true
			case "link-may-be-steam":
				contents.Warnings = append(contents.Warnings, fault.Note("steam-or-digits", warning.Args[0]))
			default:
				contents.Warnings = append(contents.Warnings, warning)
			}
		}
		if isOdd {
			contents.Warnings = append(contents.Warnings, fault.Note("picture-link-odd", code.pictureName))
		}
	}
	return contents
}
