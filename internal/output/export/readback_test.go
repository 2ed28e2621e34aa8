package export

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

// cheapKey derives noise at no cost, but the same noise each time.
func cheapKey(passphrase string) format.Key {
	return format.Key{Passphrase: []byte(passphrase), Deriver: new(vaulttest.KDFs).Freeze()}
}

var realKey = format.Key{Passphrase: []byte("p"), Deriver: vaulttest.Remembered}

func openCase(t *testing.T, c vaulttest.Case) vault.Contents {
	found, err := core.Detect(t.Context(), c.Vault.Sources()...)
	vaulttest.Must(t, err)
	credential := core.Credential{Passphrase: c.Passphrase, KeyFile: c.KeyFile}
	opened, err := found.Vaults[0].Open(t.Context(), credential, core.Options{})
	vaulttest.Must(t, err)
	return opened.Contents
}

func TestEveryFormatsExportReadsBackAsItsVault(t *testing.T) {
	t.Parallel()
	var all []vault.Contents
	for _, f := range detect.Formats {
		all = append(all, openCase(t, vaulttest.Suite(t, f.Name, "shells")[0]))
		vaulttest.ReadFiles(t.Context(), t, &all[len(all)-1])
	}
	for i, contents := range all {
		kinds := []string{"kdbx"}
		if movable, _ := codes.Movable(contents.Entries); movable != nil {
			kinds = append(kinds, "aegis")
		}
		for _, kind := range kinds {
			losses, err := Write(t.Context(), io.Discard, kind, Report{Contents: contents}, cheapKey("p"))
			if err != nil || losses.Incomplete != nil {
				t.Errorf("%s as %s: %v, %v", detect.Formats[i].Name, kind, losses, err)
			}
		}
	}
}

func twoAccounts() vault.Contents {
	contents := withPassword("first", "second").Contents
	for i, secret := range []string{"JBSWY3DP", "GEZDGNBV"} {
		contents.Entries[i].OTP = secret
		contents.Entries[i].Code = otp.Parse(secret)
	}
	format.Attach(&contents, &contents.Entries[1], "scan.txt", []byte("scan"))
	return contents
}

// faulty returns a kind of export whose writer is given other contents than the vault's.
func faulty(kind string, spoil func(*vault.Contents)) encryptedKind {
	k := encryptedKinds[kind]
	k.write = func(ctx context.Context, w io.Writer, key format.Key, _ *vault.Contents) (format.Losses, error) {
		other := twoAccounts()
		spoil(&other)
		return encryptedKinds[kind].write(ctx, w, key, &other)
	}
	return k
}

func TestAnExportThatLosesSomethingIsFoundOut(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		kind, want string
		spoil      func(*vault.Contents)
	}{
		{"kdbx", "first", func(c *vault.Contents) { c.Entries = c.Entries[1:] }},
		{"kdbx", "second", func(c *vault.Contents) { c.Entries[1].Fields[0].Value = "first" }},
		{"kdbx", "attachments/second/scan.txt", func(c *vault.Contents) { c.Files[0].Data = format.Held(nil) }},
		{"aegis", "second", func(c *vault.Contents) { c.Entries[1].Code.Digits = 8 }},
	} {
		losses, err := faulty(test.kind, test.spoil).writeChecked(t.Context(), io.Discard, cheapKey("p"), twoAccounts())
		isNamed := func(note vault.Note) bool { return slices.Equal(note.Args, []string{test.want}) }
		hasFailed := vault.KindOf(losses.Incomplete) == vault.Failed
		if err != nil || !hasFailed || !slices.ContainsFunc(losses.Notes, isNamed) {
			t.Errorf("%s without %s: %v, %v", test.kind, test.want, losses, err)
		}
	}
}

func TestAnExportThatDoesNotOpenIsNotWritten(t *testing.T) {
	t.Parallel()
	for name, k := range encryptedKinds {
		k.write = func(ctx context.Context, w io.Writer, _ format.Key, c *vault.Contents) (format.Losses, error) {
			return encryptedKinds[name].write(ctx, w, cheapKey("another"), c)
		}
		var out bytes.Buffer
		_, err := k.writeChecked(t.Context(), &out, cheapKey("p"), twoAccounts())
		if err == nil || fault.NoteOf(err).Code != "export-does-not-open" || out.Len() > 0 {
			t.Errorf("%s: %v, after %d bytes", name, err, out.Len())
		}
	}
}

type cancelling struct {
	cancel context.CancelFunc
	writes int
}

func (c *cancelling) Write(p []byte) (int, error) {
	c.cancel()
	c.writes++
	return len(p), nil
}

func TestEveryExportStopsOnceItIsCancelled(t *testing.T) {
	t.Parallel()
	report := Report{Contents: twoAccounts()}
	report.Entries = append(report.Entries, withPassword(slices.Repeat([]string{"p"}, 3000)...).Entries...)
	for _, each := range Kinds {
		kind := each.Name
		ctx, cancel := context.WithCancel(t.Context())
		out := &cancelling{cancel: cancel}
		_, err := Write(ctx, out, kind, report, cheapKey("p"))
		if vault.KindOf(err) != vault.Cancelled || out.writes != 1 {
			t.Errorf("%s: %v, after %d writes", kind, err, out.writes)
		}
	}
}

func TestTheCSVNamesEachEntryThatItChanged(t *testing.T) {
	t.Parallel()
	report := withPassword("plain", "-dash", "nul\x00")
	report.Entries[1].Title = "Bank"
	losses, err := writeCSV(io.Discard, report)
	vaulttest.Must(t, err)
	var got []string
	for _, note := range losses.Notes {
		got = append(got, note.Code+" "+strings.Join(note.Args, "|"))
	}
	want := []string{
		"export-csv-changed 3",
		"export-csv-apostrophe 3|Bank|password",
		"export-csv-not-text 4|nul\x00|title, password",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestPiecesReadAsOneFile(t *testing.T) {
	t.Parallel()
	var p pieces
	for _, part := range []string{"ab", "", "cde", "f"} {
		_, _ = p.Write([]byte(part))
	}
	vaulttest.Must(t, iotest.TestReader(io.NewSectionReader(&p, 0, p.size()), []byte("abcdef")))
}

func TestAKDBXExportKeepsTheDetailsOfFolders(t *testing.T) {
	t.Parallel()
	hint := vault.Field{Name: "Description", Value: "The safe’s code is 4417"}
	var report Report
	report.Folders = []vault.Folder{{Path: []string{"Home"}, Fields: []vault.Field{hint}}}
	var written bytes.Buffer
	_, err := Write(t.Context(), &written, "kdbx", report, realKey)
	vaulttest.Must(t, err)
	back := openCase(t, vaulttest.Case{Vault: vaulttest.Files{"a": written.Bytes()}, Passphrase: "p"})
	isHint := func(field vault.Field) bool { return field.Value == hint.Value }
	if len(back.Entries) != 1 || !slices.ContainsFunc(back.Entries[0].Fields, isHint) {
		t.Errorf("got %+v", back.Entries)
	}
	if entriesLacking(&report.Contents, &vault.Contents{}) == nil {
		t.Error("an export without them reads back as whole")
	}
}
