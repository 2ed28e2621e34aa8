package otpauth

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
)

// readEntePage reads a small table for each account. The app escapes nothing in it.
func readEntePage(page, fileName string) *vault.Contents {
	_, tables, isEntes := strings.Cut(page, `<table class="otp-entry">`)
	if !isEntes || !strings.Contains(tables, "Secret: <b>") {
		return nil
	}
	contents := &vault.Contents{Warnings: []vault.Note{fault.Note("otpauth-page-periods", fileName)}}
	for table := range strings.SplitSeq(tables, `<table class="otp-entry">`) {
		a := enteAccount(table)
		if a.Secret == "" {
			contents.Damage = []vault.Note{fault.Note("plain-damaged", fileName)}
			continue
		}
		e := a.WithEntesSteam().Entry()
		if a.Kind == "hotp" {
			contents.Warnings = append(contents.Warnings, fault.Note("otpauth-page-counter", codes.Label(e)))
		}
		contents.Entries = append(contents.Entries, e)
	}
	return contents
}

// enteAccount reads paragraphs of a label and a bold value. The issuer and the name come first, with no label.
func enteAccount(table string) (a codes.Account) {
	unlabelled := []*string{&a.Issuer, &a.Name}
	places := map[string]*string{
		"Type": &a.Kind, "Algorithm": &a.Algorithm, "Digits": &a.Digits, "Secret": &a.Secret, "Note": &a.Note,
	}
	paragraphs := strings.Split(table, "</b></p>")
	for _, paragraph := range paragraphs[:len(paragraphs)-1] {
		start, value, _ := strings.Cut(paragraph, "<b>")
		label := strings.TrimSuffix(start[strings.LastIndexByte(start, '>')+1:], ": ")
		switch {
		case label == "" && len(unlabelled) > 0:
			*unlabelled[0] = value
			unlabelled = unlabelled[1:]
		case places[label] != nil:
			*places[label] = value
		default:
			a.Others = append(a.Others, otherField(label, value))
		}
	}
	return a
}
