package keepass

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// entryXML takes names and values in turn. A name that starts with a star is protected.
func entryXML(id byte, pairs ...string) string {
	xml := "<Entry><UUID>" + base64.StdEncoding.EncodeToString(slices.Repeat([]byte{id}, 16)) + "</UUID>"
	for pair := range slices.Chunk(pairs, 2) {
		name, protected := strings.CutPrefix(pair[0], "*")
		value := escaper.Replace(pair[1])
		xml += fmt.Sprintf(`<String><Key>%s</Key><Value Protected="%t">%s</Value></String>`, name, protected, value)
	}
	return xml + "</Entry>"
}

func readDocument(document *xmltree.Element, attachments map[string][]byte) *vault.Contents {
	return Read(document.Child("KeePassFile"), attachments, budget.Separate())
}

func readEntries(t *testing.T, entries ...string) *vault.Contents {
	t.Helper()
	xml := "<KeePassFile><Root><Group><Group><Name>Work</Name>" + strings.Join(entries, "") +
		"</Group></Group></Root></KeePassFile>"
	document, err := xmltree.Parse(xml, budget.Separate(), nil)
	vaulttest.Must(t, err)
	return readDocument(document, nil)
}

func codesOf(notes []vault.Note) string {
	var codes []string
	for _, note := range notes {
		codes = append(codes, note.Code)
	}
	return strings.Join(codes, " ")
}

var targets = []string{
	entryXML(0x11, "Title", "Old Mail Box", "UserName", "decoy"),
	entryXML(0xAB, "Title", "Mail", "UserName", "wren", "*Password", "s3cret", "URL", "https://mail.example.com/",
		"Notes", "spare codes", "Colour", "green"),
	entryXML(0x33, "Title", "Clone", "UserName", "{S:Alias}@{REF:U@T:Mail}", "Alias", "w", "Password", "{S:Pin}",
		"*Pin", "0042"),
}

func TestPlaceholdersAreFilledIn(t *testing.T) {
	mail := strings.Repeat("AB", 16)
	for stored, want := range map[string]string{
		"{REF:T@I:" + mail + "}":                  "Mail",
		"{ref:u@i:" + strings.ToLower(mail) + "}": "wren",
		"{REF:P@T:Mail}":                          "s3cret, secret", // the exact title, though another holds it
		"{REF:A@U:wren}":                          "https://mail.example.com/",
		"{REF:N@P:s3cret}":                        "spare codes",
		"{REF:I@A:MAIL.example}":                  mail,
		"{REF:U@N:codes spare}":                   "wren",
		"{REF:U@O:green}":                         "wren",
		"{REF:U@T:mail}":                          "decoy",
		"{REF:U@T:mail -box}":                     "wren",
		`{REF:U@T:"old mail"}`:                    "decoy",
		"<{REF:U@T:Clone}|{REF:P@T:Clone}>":       "<w@wren|0042>, secret",
		"{REF:U@T:{S:Target}}":                    "wren",
		"{title} {USERNAME} {s:target} {NOTES}.":  "Self me Mail .",
		"{S:Hidden}":                              "h, secret",
		"{UUID} {GROUP} {GROUP_PATH}":             strings.Repeat("44", 16) + " Work Work",
		"{{USERNAME}} } {":                        "{me} } {",
		"{URL:SCM} {URL:HOST} {URL:PORT}":         "https example.com 443",
		"{URL:PATH}{URL:QUERY} {URL:USERNAME}":    "/a?b=c u",
		"{URL:RMVSCM}":                            "u@example.com/a?b=c",
	} {
		self := entryXML(0x44, "Title", "Self", "UserName", "me", "*Password", "", "URL", "https://u@example.com/a?b=c",
			"Target", "Mail", "*Hidden", "h", "Subject", stored)
		contents := readEntries(t, append(targets, self)...)
		field, _ := storedField(&contents.Entries[len(targets)], "Subject")
		got := field.Text()
		if field.Secret {
			got += ", secret"
		}
		if got != want || field.Value != stored || contents.Warnings != nil {
			t.Errorf("%s gives %q, %v", stored, got, contents.Warnings)
		}
	}
}

func TestWhatCannotBeFilledInStaysAsItIsStored(t *testing.T) {
	for stored, warning := range map[string]string{
		"{REF:P@I:" + strings.Repeat("77", 16) + "}": "reference-dangles",
		"{REF:P@T:}":        "reference-dangles",
		"{REF:O@T:Mail}":    "reference-dangles",
		"{REF:P@X:Mail}":    "reference-dangles",
		"{S:Absent}":        "reference-dangles",
		"a{PASSWORD}":       "reference-endless",
		"{REF:P@T:Self}":    "reference-endless",
		"{CMD:/rm -rf ~/}":  "placeholder-not-run",
		"{TOTP}{DT_SIMPLE}": "placeholder-not-run",
		"x{7a}{}{TAB}{":     "",
	} {
		contents := readEntries(t, append(targets, entryXML(0x44, "Title", "Self", "Password", stored))...)
		field := contents.Entries[len(targets)].Fields[0]
		if field.IsResolved || field.Text() != stored || codesOf(contents.Warnings) != warning {
			t.Errorf("%s gives %+v, %v", stored, field, contents.Warnings)
		}
	}
}

func TestATitleNeverShowsASecret(t *testing.T) {
	open := entryXML(1, "Title", "{REF:U@T:Mail} at work")
	secret := entryXML(2, "Title", "{REF:P@U:wren}")
	entries := readEntries(t, append(targets, open, secret)...).Entries[len(targets):]
	if entries[0].Name() != "wren at work" || entries[1].Name() != "{REF:P@U:wren}" {
		t.Errorf("got %q and %q", entries[0].Name(), entries[1].Name())
	}
}

func TestAVersionResolvesButIsNeverReferredTo(t *testing.T) {
	old := entryXML(1, "Title", "Old name", "UserName", "{TITLE}")
	current := strings.Replace(entryXML(1, "Title", "New name"), "</Entry>", "<History>"+old+"</History></Entry>", 1)
	contents := readEntries(t, current, entryXML(2, "Password", "{REF:U@T:Old name}"))
	versions := contents.Entries[0].Versions
	if len(versions) != 1 || versions[0].Fields[0].Text() != "Old name" || !contents.Entries[1].IsVersion {
		t.Errorf("got %+v", contents.Entries)
	}
	if codesOf(contents.Warnings) != "reference-dangles" {
		t.Errorf("got %v", contents.Warnings)
	}
}

func TestExpansionIsBounded(t *testing.T) {
	for _, test := range []struct{ links, copies int }{{40, 2}, {5000, 1}} {
		pairs := []string{"Password", "{S:0}"}
		for i := range test.links {
			pairs = append(pairs, fmt.Sprint(i), strings.Repeat(fmt.Sprintf("{S:%d}", i+1), test.copies))
		}
		contents := readEntries(t, entryXML(1, append(pairs, fmt.Sprint(test.links), "end")...))
		if contents.Entries[0].Fields[0].IsResolved || contents.Warnings[0].Code != "reference-endless" {
			t.Errorf("%v: %v", test, contents.Warnings[:1])
		}
	}
}
