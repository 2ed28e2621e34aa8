package export

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/apps/kdbx"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// notText has a byte of Windows-1252 in each place that can hold text.
func notText() vault.Contents {
	contents := withPassword("a\xf1o\n").Contents
	e := &contents.Entries[0]
	e.Title = "t\xf1"
	e.Folder = []string{"g\xf1"}
	e.Tags = []string{"tag\x01"}
	e.Fields = append(e.Fields, vault.Field{Name: "k\xf1", Value: "half \xed\xa0\x80"})
	e.Versions = withPassword("old\xf1").Entries
	format.Attach(&contents, e, "f\xf1", []byte("file"))
	return contents
}

// asKDBX also checks that all of the export is valid XML, and valid UTF-8 once it is unmasked.
func asKDBX(t *testing.T, contents vault.Contents) (back *vault.Contents, notes []string) {
	t.Helper()
	var out bytes.Buffer
	key := cheapKey("p")
	losses, err := Write(t.Context(), &out, "kdbx", Report{Contents: contents}, key)
	vaulttest.Must(t, errors.Join(err, losses.Incomplete))
	back, err = format.OpenWhole(t.Context(), kdbx.Format, vaulttest.Files{"v": out.Bytes()}.Sources()[0], key)
	vaulttest.Must(t, err)

	document := back.Original.(*keepass.Document)
	vaulttest.Must(t, xml.Unmarshal([]byte(document.XML), new(struct{})))
	file, err := document.Parse(budget.Separate())
	vaulttest.Must(t, err)
	wantUTF8(t, file)
	for _, note := range losses.Notes {
		notes = append(notes, note.Code+" "+strings.Join(note.Args, " "))
	}
	return back, notes
}

func wantUTF8(t *testing.T, parent *xmltree.Element) {
	for e := range parent.Children() {
		if !utf8.ValidString(e.Text) {
			t.Errorf("%s holds %q", e.Name, e.Text)
		}
		wantUTF8(t, e)
	}
}

func wantAttached(t *testing.T, back *vault.Contents, name, content string) {
	t.Helper()
	isIt := func(f vault.File) bool {
		return strings.HasSuffix(f.Path, "/"+name) && format.Holds(f, []byte(content))
	}
	if !slices.ContainsFunc(back.Files, isIt) {
		t.Errorf("no %s holds %q", name, content)
	}
}

func TestAKDBXExportSpellsOutWhatIsNotTextAndSaysSo(t *testing.T) {
	t.Parallel()
	back, notes := asKDBX(t, notText())
	if got := back.Entries[0].Fields[0].Value; got != `a\xf1o`+"\n" {
		t.Errorf("the password is %q", got)
	}
	wantAttached(t, back, "Title.bin", "t\xf1")
	wantAttached(t, back, "Password.bin", "a\xf1o\n")
	wantAttached(t, back, "Password.bin", "old\xf1")
	want := []string{
		`kdbx-value-spelled t\xf1 Title`,
		`kdbx-value-spelled t\xf1 Password`,
		"kdbx-value-spelled t\\xf1 k\xf1",
		`kdbx-value-spelled old\xf1 Title`,
		`kdbx-value-spelled old\xf1 Password`,
		`kdbx-name-spelled g\xf1`,
		`kdbx-name-spelled tag\x01`,
		`kdbx-name-spelled k\xf1`,
		`kdbx-name-spelled f\xf1`,
		`kdbx-name-spelled k\xf1.bin`,
	}
	if !slices.Equal(notes, want) {
		t.Errorf("got %q", notes)
	}
}

func TestAnExportThatLacksTheExactBytesIsFoundOut(t *testing.T) {
	t.Parallel()
	source := twoAccounts()
	source.Entries[0].Fields[0].Value = "a\xf1o"
	spelledOnly := faulty("kdbx", func(c *vault.Contents) { c.Entries[0].Fields[0].Value = `a\xf1o` })
	losses, err := spelledOnly.writeChecked(t.Context(), io.Discard, cheapKey("p"), source)
	if err != nil || vaulttest.Codes(losses.Notes) != "export-item-differs" {
		t.Errorf("got %v, %v", losses, err)
	}
}

func TestACopyOfAKeePassDatabaseSpellsOutWhatIsNotText(t *testing.T) {
	t.Parallel()
	const plain = "<KeePassFile><Root><Group><Name>g\xf1</Name><Entry>" +
		"<String><Key>Password</Key><Value ProtectInMemory=\"True\">a\xf1o</Value></String>" +
		"<Binary><Key>Password.bin</Key><Value>b3du</Value></Binary></Entry></Group></Root></KeePassFile>"
	back, notes := asKDBX(t, openCase(t, vaulttest.Case{Vault: vaulttest.Files{"a.xml": []byte(plain)}}))
	wantAttached(t, back, "Password.bin", "own")
	wantAttached(t, back, "Password.bin (2)", "a\xf1o")
	if len(notes) != 2 {
		t.Errorf("got %q", notes)
	}
}

func TestABitwardenExportIsValidTextAndSaysWhatItReplaced(t *testing.T) {
	t.Parallel()
	const own = `{"encrypted":false,"items":[` + `{"type":2,"name":"A","notes":"\ud800"}]}`
	inTitle := withPassword("p").Contents
	inTitle.Entries[0].Title = "t\xf1"
	fromBitwarden := openCase(t, vaulttest.Case{Vault: vaulttest.Files{"a.json": []byte(own)}})
	for _, contents := range []vault.Contents{notText(), inTitle, fromBitwarden} {
		var out bytes.Buffer
		losses, err := Write(t.Context(), &out, "bitwarden", Report{Contents: contents}, format.Key{})
		vaulttest.Must(t, err)
		isValid := utf8.Valid(out.Bytes()) && !strings.Contains(out.String(), `\ud800`)
		if !isValid || strings.Count(vaulttest.Codes(losses.Notes), "export-not-text") != 1 {
			t.Errorf("got %s, with %v", out.Bytes(), losses.Notes)
		}
	}
}

func TestJSONKeepsNamesThatAreNotText(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	_, err := writeJSON(t.Context(), &out, Report{Contents: notText()})
	vaulttest.Must(t, err)
	for _, want := range []string{`"title_base64":"dPE="`, `"folder_base64":["Z/E="]`, `"name_base64":"a/E="`} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %s in %s", want, out.Bytes())
		}
	}
}
