package firefox

import (
	"bytes"
	"fmt"
	"maps"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func FuzzFirefox(f *testing.F) {
	cases := []string{"firefox/no-primary-password", "firefox/logins-db"}
	vaulttest.Fuzz(f, Format, cases, func(_ *testing.T, data []byte) {
		parseSealed(data)
		parseField(data).decrypt(make([]byte, 32))
		parseRecord(data, columnsIn(string(data)))
	})
}

// vaultsIn tells of each vault: its files, and then its failure or its notes.
func vaultsIn(t *testing.T, files vaulttest.Files) string {
	t.Helper()
	var lines []string
	set := vaulttest.Gather(t, Format, files)
	for _, file := range set.Files {
		if !Format.Sniff(format.ParseHead(file.Head())) {
			continue
		}
		v, err := describe(&format.Candidate{File: file, Set: set})
		if v == nil {
			continue
		}
		line := file.Name
		for _, companion := range v.Companions {
			line += " " + companion.Name
		}
		if err != nil {
			v.Info.Notes = []vault.Note{fault.NoteOf(err)}
		}
		lines = append(lines, line+": "+vaulttest.Codes(v.Info.Notes))
	}
	return strings.Join(lines, "; ")
}

func TestWhichFilesMakeAVault(t *testing.T) {
	t.Parallel()
	open := vaulttest.Load(t, "firefox/no-primary-password").Vault
	locked := vaulttest.Load(t, "firefox/primary-password").Vault
	logins, keys := open["logins.json"], open["key4.db"]
	database := vaulttest.Load(t, "firefox/logins-db").Vault["logins.db"]
	empty := []byte(`{"nextId":1,"logins":[],"version":3}`)
	for _, test := range []struct {
		files vaulttest.Files
		want  string
	}{
		{
			vaulttest.Files{
				"a/logins.json": logins, "a/key4.db": keys, "a/places.sqlite": vaulttest.Read(t, rowsFile),
				"b/logins.json": locked["logins.json"], "b/key4.db": locked["key4.db"], "c/logins.json": logins,
			},
			"a/logins.json a/key4.db: firefox-no-password; b/logins.json b/key4.db: firefox-sites; " +
				"c/logins.json: firefox-keys-missing",
		},
		{vaulttest.Files{"a/1": logins, "b/2": keys}, "a/1 b/2: firefox-no-password"},
		{vaulttest.Files{"a/1": locked["logins.json"], "b/key4.db": keys}, "a/1: firefox-keys-missing"},
		{open.With("logins.db", database), "logins.json logins.db key4.db: firefox-no-password"},
		{open.With("logins.json", empty).With("logins.db", database), "logins.db key4.db: firefox-no-password"},
		{open.With("logins.json", empty), ""},
		{locked.With("logins-backup.json", logins), "logins.json key4.db: firefox-backup firefox-sites"},
		{
			locked.With("logins-backup.json", logins).With("logins.json", nil),
			"logins-backup.json key4.db: firefox-from-backup firefox-sites",
		},
		{locked.With("key4.db-journal", nil), "logins.json key4.db: firefox-sites"},
		{locked.With("key4.db-journal", []byte{1}), "logins.json key4.db: firefox-unfinished firefox-sites"},
		{locked.With("logins.db-wal", []byte{1}), "logins.json key4.db: firefox-unfinished firefox-sites"},
		{open.With("key4.db", keys[:40_000]), "logins.json key4.db: firefox-keys-damaged"},
		{open.With("key4.db", nil), "logins.json key4.db: firefox-keys-damaged"},
		{vaulttest.Files{"logins.json": logins, "key3.db": []byte("\x00\x06\x15\x61")}, "logins.json: firefox-key3"},
	} {
		if got := vaultsIn(t, test.files); got != test.want {
			t.Errorf("%v:\ngot  %s\nwant %s", test.files.Names(), got, test.want)
		}
	}
}

func TestAFileThatCameAloneIsExplained(t *testing.T) {
	t.Parallel()
	other := vaulttest.Read(t, rowsFile)
	files := vaulttest.Files{
		"any name":      vaulttest.Load(t, "firefox/primary-password").Vault["key4.db"],
		"key3.db":       []byte("\x00\x06\x15\x61"),
		"places.sqlite": other,
	}
	got := map[string]string{}
	for _, file := range vaulttest.Gather(t, Format, files).Files {
		if err := explainCompanion(file); err != nil {
			got[file.Name] = fault.NoteOf(err).Code
		}
	}
	want := map[string]string{"any name": "firefox-logins-missing", "key3.db": "firefox-key3"}
	if !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestTwoStoresGiveEachLoginOnce(t *testing.T) {
	t.Parallel()
	contents := vaulttest.Open(t, Format, vaulttest.Load(t, "firefox/both-stores"))
	vaulttest.WantOutline(t, contents, `
login old.wren.example
	username="wren"
	*password="three-des ñ 7"
	url="https://old.wren.example"
login new.wren.example
	username="wren@example.com"
	*password="aes-kelp-41"
	url="https://new.wren.example"
login logins.db/gone.wren.example [deleted]
	username="x"
	*password="deleted-one"
	url="https://gone.wren.example"`)
	if got := vaulttest.Codes(contents.Warnings); got != "firefox-only-in-database" || contents.Damage != nil {
		t.Errorf("got %s and %v", got, contents.Damage)
	}
}

func passwordsIn(contents *vault.Contents) (count int) {
	return strings.Count(vaulttest.Outline(contents), "*password=")
}

func TestOneDamagedLoginIsReportedAndTheOthersAreKept(t *testing.T) {
	t.Parallel()
	inJSON, inDatabase := vaulttest.Load(t, "firefox/primary-password"), vaulttest.Load(t, "firefox/logins-db")
	for site, c := range map[string]vaulttest.Case{
		"mail.heron.example": inJSON.Edited(t, "logins.json", "p2/C0w", "p2/D0w"),
		"mail.larch.example": inDatabase.Edited(t, "logins.db", "gpUqsZ", "gpUqsY"),
	} {
		contents := vaulttest.Open(t, Format, c)
		damage := fmt.Sprint(contents.Damage)
		if len(contents.Entries) != 3 || passwordsIn(contents) != 2 || damage != "[{item-damaged ["+site+"]}]" {
			t.Errorf("%s, with%s", damage, vaulttest.Outline(contents))
		}
	}
}

func TestCutJSONGivesItsWholeLoginsOnlyInASalvage(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "firefox/primary-password")
	c.Vault = c.Vault.With("logins.json", c.Vault["logins.json"][:2000])
	if _, err := vaulttest.Try(t, Format, c, &repair.Repairer{}); vault.KindOf(err) != vault.Damaged {
		t.Errorf("unasked: %v", err)
	}
	contents, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	if passwordsIn(contents) != 2 || !contents.Entries[0].Unverified {
		t.Errorf("got%s", vaulttest.Outline(contents))
	}
}

func TestAnotherProfilesKeysShowNothing(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "firefox/primary-password")
	c.Vault = c.Vault.With("key4.db", vaulttest.Load(t, "firefox/no-primary-password").Vault["key4.db"])
	if _, err := vaulttest.Try(t, Format, c, &repair.Repairer{}); fault.NoteOf(err).Code != "firefox-other-keys" {
		t.Errorf("got %v", err)
	}
}

func TestDamageToThePasswordsCheckLosesNothing(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "firefox/primary-password")
	const startOfCheck = "\x3f\xc6\x8e\xf3"
	c.Vault = c.Vault.With("key4.db", bytes.ReplaceAll(c.Vault["key4.db"], []byte(startOfCheck), []byte("oops")))
	if !bytes.Contains(c.Vault["key4.db"], []byte("oops")) || passwordsIn(vaulttest.Open(t, Format, c)) != 3 {
		t.Error("the logins did not all open")
	}
	c.Passphrase = "wrong"
	if _, err := vaulttest.Try(t, Format, c, &repair.Repairer{}); vault.KindOf(err) != vault.WrongPassphrase {
		t.Errorf("got %v", err)
	}
}

func TestAnUnknownMemberIsShownMasked(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "firefox/primary-password").Edited(t, "logins.json", `"encType"`, `"memo":"kept","encType"`)
	if got := vaulttest.Outline(vaulttest.Open(t, Format, c)); !strings.Contains(got, `*memo="kept"`) {
		t.Errorf("got%s", got)
	}
}

func TestEachStoreDrawsOnTheBudget(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"firefox/no-primary-password", "firefox/logins-db"} {
		r := &repair.Repairer{}
		vaulttest.Must(t, r.Budget().Take(r.Budget().Left()-2*budget.Entry))
		if _, err := vaulttest.Try(t, Format, vaulttest.Load(t, id), r); vault.KindOf(err) != vault.TooLarge {
			t.Errorf("%s: %v", id, err)
		}
	}
}

func TestARuinedStoreBesideASoundOneIsDamage(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "firefox/primary-password")
	sound := c.Vault
	for _, files := range []vaulttest.Files{
		sound.With("logins-backup.json", sound["logins.json"]).With("logins.json", []byte{}),
		sound.With("logins.db", make([]byte, 4096)),
	} {
		c.Vault = files
		got, err := vaulttest.Try(t, Format, c, &repair.Repairer{})
		if err != nil || passwordsIn(got) != 3 || len(got.Damage) != 1 || got.Damage[0].Code != "firefox-store-ruined" {
			t.Errorf("%+v, %v", got, err)
		}
	}
}
