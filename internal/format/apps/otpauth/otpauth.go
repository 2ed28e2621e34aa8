// Package otpauth reads lists of otpauth:// URIs, Google Authenticator's transfer links,
// the backups that authenticators write as a web page, and pictures of QR codes.
package otpauth

import (
	"bytes"
	"context"
	"embed"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

//go:embed en.json es.json
var messages embed.FS

// Format is their row in the table of formats.
var Format = format.Format{
	Name:        "otpauth",
	DisplayName: "otpauth",
	Kind:        format.Codes,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
	OtherNames:  []string{"Google Authenticator"},
	Sign:        format.LateSign,

	DescribePictures: describePictures,
}

// sniff takes a text whose first line is a link, or a comment that holds one.
func sniff(head format.Head) bool {
	if isPage(head.Bytes) {
		return hasBackupsTitle(head.Bytes)
	}
	if !bytes.Contains(head.Bytes, []byte("otp")) {
		return false
	}
	for line := range strings.Lines(string(head.Bytes)) {
		line = codes.Bare(line)
		uncommented, isComment := strings.CutPrefix(line, "#")
		if codes.IsLink(codes.Bare(uncommented)) {
			return true
		}
		if line != "" && !isComment {
			return false
		}
	}
	return false
}

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	data, err := file.ReadAll()
	if err != nil {
		return nil, err
	}
	if isPage(file.Head()) {
		return describePage(data, file)
	}
	if !hasLink(data) {
		return nil, nil
	}
	return format.Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		list := string(data)
		contents, others := codes.ParseLinks(list, r.Budget())
		if err := r.Budget().Err(); err != nil {
			return nil, err
		}
		if others != nil {
			contents.Warnings = append(contents.Warnings, fault.Note("otpauth-other-lines", file.Name, len(others)))
		}
		if mayBeCut(list) {
			contents.Warnings = append(contents.Warnings, fault.Note("otpauth-may-be-cut", file.Name))
		}
		if repair.HasHole(data) {
			contents.Damage = append(contents.Damage, fault.Note("plain-damaged", file.Name))
		}
		return contents, nil
	}), nil
}

func describePage(data []byte, file *input.File) (*format.Vault, error) {
	page := string(data)
	if contents, err := readPage(page, file.Name, file.Budget().Fresh()); contents == nil {
		return nil, err
	}
	return format.Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		contents, err := readPage(page, file.Name, r.Budget())
		if err != nil {
			return nil, err
		}
		if contents.Damage == nil && (!hasEnd(page) || repair.HasHole(data)) {
			contents.Damage = []vault.Note{fault.Note("plain-damaged", file.Name)}
		}
		return contents, nil
	}), nil
}

func hasLink(data []byte) bool {
	for line := range bytes.FieldsFuncSeq(data, isLineEnd) {
		if codes.IsLink(codes.Bare(string(line))) {
			return true
		}
	}
	return false
}
