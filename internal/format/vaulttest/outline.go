package vaulttest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
)

// Outline writes what the model holds of each entry, with a line for each field. A star marks a secret.
func Outline(contents *vault.Contents) string {
	var out strings.Builder
	for _, e := range contents.Entries {
		fmt.Fprint(&out, "\n", e.Type, " ", strings.Join(append(slices.Clip(e.Folder), e.Title), "/"))
		for _, fact := range slices.Concat([]string{string(e.State), e.OTP}, e.Tags) {
			if fact != "" {
				fmt.Fprintf(&out, " [%s]", fact)
			}
		}
		for _, f := range e.Fields {
			if !f.Minor && !f.Mirrored {
				star := map[bool]string{true: "*"}[f.Secret]
				fmt.Fprintf(&out, "\n\t%s%s=%q", star, cmp.Or(string(f.Role), f.Name), f.Text())
			}
		}
		for _, attachment := range e.Attachments {
			fmt.Fprint(&out, "\n\t+", attachment.Name)
		}
	}
	return out.String()
}

// WantOutline compares contents with an [Outline].
func WantOutline(tb testing.TB, contents *vault.Contents, want string) {
	tb.Helper()
	if got := Outline(contents); got != want {
		tb.Errorf("got%s\nwant%s", got, want)
	}
}

// Codes returns those of some notes, with a space between them.
func Codes(notes []vault.Note) string {
	codes := make([]string, len(notes))
	for i, note := range notes {
		codes[i] = note.Code
	}
	return strings.Join(codes, " ")
}
