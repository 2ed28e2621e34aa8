package gocryptfs

import (
	"io"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func paths(contents *vault.Contents) string {
	var all []string
	for _, file := range contents.Files {
		all = append(all, file.Path)
	}
	slices.Sort(all)
	return strings.Join(all, ", ")
}

func withoutIVs(c vaulttest.Case, prefix string) vaulttest.Case {
	for name := range c.Vault {
		if strings.HasSuffix(name, prefix+ivName) {
			c = c.Without(name)
		}
	}
	return c
}

func TestALostIVCostsTheNamesInItsFolderAlone(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/gcm")
	for want, each := range map[string]vaulttest.Case{
		"Lost and found/file 1.txt, Lost and found/folder 1/señal 鍵.txt": c.Without(ivName),
		"Lost and found/docs/file 1.txt, passwords.csv":                  withoutIVs(c, "/"),
	} {
		if got := vaulttest.Open(t, Format, each); paths(got) != want || got.Damage == nil {
			t.Errorf("got %s", paths(got))
		}
	}
}

func TestAReverseBackupNeedsNoIVs(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/reverse")
	got, want := vaulttest.Open(t, Format, withoutIVs(c, "")), vaulttest.Open(t, Format, c)
	if paths(got) != paths(want) || got.Damage != nil {
		t.Errorf("got %s", paths(got))
	}
}

func TestALinkIsShownAndAHoleIsToldOf(t *testing.T) {
	contents := vaulttest.Open(t, Format, vaulttest.Load(t, "gocryptfs/zipped"))
	vaulttest.WantOutline(t, contents, "\nlink docs/latest\n\ttarget=\"../passwords.csv\"")
	var told []vault.Note
	for _, file := range contents.Files {
		vaulttest.Must(t, file.Data.Copy(t.Context(), io.Discard))
		told = append(told, file.Data.(format.Remarker).Remarks(file.Path)...)
	}
	if len(told) != 1 || told[0].Code != "cloud-holes" || told[0].Args[0] != "disk.img" {
		t.Errorf("got %v", told)
	}
}

func TestTheMasterKeyIsTakenAsItWasWrittenDown(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/master-key")
	key := c.Passphrase
	onTwoLines := key[:36] + "\n    " + key[36:]
	for _, c.Passphrase = range []string{strings.ToUpper(key), onTwoLines, strings.ReplaceAll(key, "-", "–")} {
		vaulttest.Open(t, Format, c)
	}
	mistyped := key[:3] + strings.Trim("01", key[3:4])[:1] + key[4:]
	isRight := func(miss format.NearMiss) bool { return string(miss.Passphrase) == strings.ReplaceAll(key, "-", "") }
	if !slices.ContainsFunc(nearMasterKeys(format.Key{Passphrase: []byte(mistyped)}), isRight) {
		t.Error("one wrong digit is not found")
	}
}

func TestTheMasterKeyGetsPastAConfThatNoPassphraseOpens(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/master-key")
	other := vaulttest.Load(t, "gocryptfs/gcm")
	for _, conf := range [][]byte{make([]byte, 400), other.Edited(t, confName, "Raw64", "FIDO2").Vault[confName]} {
		c.Vault = c.Vault.With(confName, conf)
		if got := paths(vaulttest.Open(t, Format, c)); got != "docs/señal 鍵.txt, passwords.csv" {
			t.Errorf("got %s", got)
		}
	}
}

func TestAFileThatIsNamedLikeAConfIsNotLost(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/plain-names")
	c.Vault = c.Vault.With("gocryptfs-work.conf", c.Vault["passwords.csv"])
	if got := paths(vaulttest.Open(t, Format, c)); got != "docs/señal 鍵.txt, gocryptfs-work.conf, passwords.csv" {
		t.Errorf("got %s", got)
	}
}

const plainMasterKey = "88cf5df76c09b055f117c5859d2b82fbd175b346602014396666588b39cecfad"

func TestTheMasterKeyOpensPlainNamesWithNoConf(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/plain-names").Without(confName)
	c.Passphrase = plainMasterKey
	first, second := c.Vault["passwords.csv"], c.Vault["docs/señal 鍵.txt"]
	text := []byte("not encrypted")
	for want, files := range map[string]vaulttest.Files{
		"docs/señal 鍵.txt, passwords.csv": c.Vault.With(confName, make([]byte, 400)),
		"a/one, b/empty, b/two":           {"Safe/a/one": first, "Safe/b/two": second, "Safe/b/empty": nil},
		"one, two":                        {"x/Safe/one": first, "x/Safe/two": second, "x/a": text, "x/b": text},
	} {
		c.Vault = files
		got := vaulttest.Open(t, Format, c)
		if paths(got) != want || got.Damage != nil {
			t.Errorf("got %s, with %v", paths(got), got.Damage)
		}
		for _, file := range got.Files {
			vaulttest.Must(t, file.Data.Copy(t.Context(), io.Discard))
		}
	}
}

func TestAFewFilesThatStartAlikeAreNoVault(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/plain-names")
	first, second := c.Vault["passwords.csv"], c.Vault["docs/señal 鍵.txt"]
	text := []byte("not encrypted")
	for what, files := range map[string]vaulttest.Files{
		"copies":           {"a": first, "b": first},
		"andOTP's backups": {"a.aes": first, "b.aes": second},
		"scattered":        {"a/one": first, "a/text": text, "b/two": second, "b/text": text},
	} {
		isRoot := func(file *input.File) bool { return file.RootOf() != nil }
		if slices.ContainsFunc(vaulttest.Gather(t, Format, files).Files, isRoot) {
			t.Errorf("%s are taken for a vault", what)
		}
	}
}

func TestRefusals(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/gcm")
	otherKey, plainSide := c, c
	otherKey.Passphrase = strings.Repeat("12345678-", 8)
	plainSide.Vault = vaulttest.Files{reverseConfName: c.Vault[confName], "letter.txt": []byte("text")}
	for want, each := range map[string]vaulttest.Case{
		"gocryptfs-conf-missing":     c.Without(confName),
		"gocryptfs-conf-damaged":     c.Edited(t, confName, "Salt", "Silt"),
		"gocryptfs-hardware-key":     c.Edited(t, confName, "Raw64", "FIDO2"),
		"gocryptfs-too-old":          c.Edited(t, confName, "GCMIV128", "Raw64"),
		"unknown-setting":            c.Edited(t, confName, "Raw64", "Future"),
		"gocryptfs-wrong-master-key": otherKey,
		"gocryptfs-plain-side":       plainSide,
	} {
		if _, err := vaulttest.Try(t, Format, each, &repair.Repairer{}); err == nil || fault.NoteOf(err).Code != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzGocryptfs(f *testing.F) {
	asNames := func(t *testing.T, data []byte) {
		var files []*input.File
		for name := range strings.Lines(string(data)) {
			files = append(files, input.FromBytes(strings.TrimSpace(name), []byte(name)))
		}
		folders := newFolders(settings{cipher: crypt.GCM}, make([]byte, crypt.KeySize))
		vaulttest.Must(t, folders.read(t.Context(), ".", files))
		_, err := folders.sealing.List(t.Context(), folders.all, nil, &repair.Repairer{})
		vaulttest.Must(t, err)
	}
	names := strings.Join(vaulttest.Load(f, "gocryptfs/household").Vault.Names(), "\n")
	cases := []string{"gocryptfs/gcm", "gocryptfs/aes-siv", "gocryptfs/master-key", "gocryptfs/plain-names"}
	vaulttest.Fuzz(f, Format, cases, asNames, names)
}
