package cryptomator

import (
	"bytes"
	"encoding/base64"
	"io"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func paths(contents *vault.Contents) (all []string) {
	for _, file := range contents.Files {
		all = append(all, file.Path)
	}
	slices.Sort(all)
	return all
}

func named(c vaulttest.Case, suffix string) []string {
	return slices.DeleteFunc(c.Vault.Names(), func(name string) bool { return !strings.HasSuffix(name, suffix) })
}

func TestLinksConflictsAndEmptyFolders(t *testing.T) {
	contents := vaulttest.Open(t, Format, vaulttest.Load(t, "cryptomator/zipped"))
	slices.SortFunc(contents.Entries, func(a, b vault.Entry) int { return strings.Compare(a.Type, b.Type) })
	vaulttest.WantOutline(t, contents, "\nempty-folder nothing yet\nlink docs/latest\n\ttarget=\"../passwords.csv\"")
	if got := vaulttest.Codes(contents.Warnings); got != "cloud-conflicts" {
		t.Errorf("got %s", got)
	}
}

func TestAnOlderKeyFileTakesItsOwnPassphrase(t *testing.T) {
	c := vaulttest.Load(t, "cryptomator/zipped")
	c.Passphrase = "an older one"
	if got := vaulttest.Open(t, Format, c); len(got.Files) != 3 || got.Warnings[0].Code != "cloud-spare-key" {
		t.Errorf("got %v", got.Warnings)
	}
}

func TestABackupStandsInForTheKeyFile(t *testing.T) {
	c := vaulttest.Load(t, "cryptomator/gcm")
	c.Vault = c.Vault.With(keyFileName+".01234567.bkup", c.Vault[keyFileName])
	wiped := c
	wiped.Vault = c.Vault.With(keyFileName, make([]byte, 300))
	for _, each := range []vaulttest.Case{c.Without(keyFileName), wiped} {
		if got := vaulttest.Open(t, Format, each); len(got.Files) != 2 {
			t.Errorf("got %v", got.Files)
		}
	}
}

func TestAnOrphanKeepsEveryNameThatCanBeRestored(t *testing.T) {
	for id, want := range map[string]string{
		"cryptomator/gcm":      "Lost and found/folder 1/señal 鍵.txt",
		"cryptomator/format-7": "Lost and found/folder 1/file 1.txt",
	} {
		c := vaulttest.Load(t, id)
		emptied := c
		emptied.Vault = c.Vault.With(named(c, "/dir.c9r")[0], nil)
		for _, each := range []vaulttest.Case{c.Without(named(c, "/dir.c9r")[0]), emptied} {
			got := vaulttest.Open(t, Format, each)
			if !slices.Equal(paths(got), []string{want, "passwords.csv"}) ||
				got.Damage[0].Code != "cloud-lost-folders" {
				t.Errorf("%s: got %q, with %v", id, paths(got), got.Damage)
			}
		}
	}
}

// Nothing authenticates a link, so any may lead to any folder, its own among them.
func TestLinksThatLeadAnywhereLoseNoFile(t *testing.T) {
	c := vaulttest.Load(t, "cryptomator/household")
	want := len(vaulttest.Open(t, Format, c).Files)
	links := named(c, "/dir.c9r")
	for _, from := range links {
		for _, to := range links {
			changed := c
			changed.Vault = c.Vault.With(from, c.Vault[to])
			got := paths(vaulttest.Open(t, Format, changed))
			if len(got) != want || strings.Contains(strings.Join(got, " "), "/file ") {
				t.Fatalf("got %q", got)
			}
		}
	}
}

func TestAConfigurationCountsOnlyIfItIsSigned(t *testing.T) {
	c := vaulttest.Load(t, "cryptomator/household-ctrmac")
	other := vaulttest.Load(t, "cryptomator/gcm").Vault["vault.cryptomator"]
	c.Vault = c.Vault.With("vault.cryptomator", other)
	for _, file := range vaulttest.Open(t, Format, c).Files {
		vaulttest.Must(t, file.Data.Copy(t.Context(), io.Discard))
	}
}

func TestAMarkThatAFileIsInUseIsNoSecondVersion(t *testing.T) {
	c := vaulttest.Load(t, "cryptomator/gcm")
	for _, name := range named(c, "="+fileExtension) {
		c.Vault = c.Vault.With(strings.TrimSuffix(name, fileExtension)+inUseExtension, c.Vault[name])
	}
	if got := vaulttest.Open(t, Format, c); len(named(c, inUseExtension)) == 0 || len(got.Files) != 2 {
		t.Errorf("got %q, with %v", paths(got), got.Warnings)
	}
}

// The app's library ends a file with an empty chunk if its size is a multiple of a chunk's.
func TestAFileMayEndWithAnEmptyChunk(t *testing.T) {
	k := keys{make([]byte, crypt.KeySize), make([]byte, crypt.KeySize)}
	sealing := k.sealing(crypt.GCM)
	nonce := make([]byte, sealing.NonceSize)
	header := crypt.GCM.Key(k.encryption).Seal(slices.Clone(nonce), nonce, make([]byte, fillerSize+crypt.KeySize), nil)
	key := sealing.Open(header)
	for _, sizes := range [][]int{{0}, {chunkSize, 0}} {
		data := slices.Clone(header)
		for i, size := range sizes {
			data = append(data, nonce...)
			data = crypt.GCM.Key(key.Bytes).Seal(data, nonce, make([]byte, size), key.Associated(uint64(i)))
		}
		root := &cloud.Folder{Items: []cloud.Item{{Name: "a", File: input.FromBytes("a.c9r", data)}}}
		contents, err := sealing.List(t.Context(), []*cloud.Folder{root}, nil, &repair.Repairer{})
		vaulttest.Must(t, err)
		var plain bytes.Buffer
		if err := contents.Files[0].Data.Copy(t.Context(), &plain); err != nil || plain.Len() != sizes[0] {
			t.Errorf("%v gives %d bytes, with %v", sizes, plain.Len(), err)
		}
	}
}

func TestRefusals(t *testing.T) {
	c := vaulttest.Load(t, "cryptomator/format-7")
	words, hub, alone := c, c, c
	words.Passphrase = strings.Repeat("word ", 44)
	header := base64.RawURLEncoding.EncodeToString([]byte(`{"kid":"hub+https://hub.example/api/vaults/1"}`))
	hub.Vault = vaulttest.Files{"vault.cryptomator": []byte(header + ".e30.")}
	alone.Vault = vaulttest.Files{keyFileName: c.Vault[keyFileName]}
	for want, each := range map[string]vaulttest.Case{
		"cryptomator-recovery-key": words,
		"cryptomator-hub":          hub,
		"cloud-files-missing":      alone,
		"cryptomator-too-old":      c.Edited(t, keyFileName, `"version": 7`, `"version": 6`),
		"cryptomator-key-damaged":  c.Edited(t, keyFileName, "scryptSalt", "salt"),
	} {
		if _, err := vaulttest.Try(t, Format, each, &repair.Repairer{}); err == nil || fault.NoteOf(err).Code != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzCryptomator(f *testing.F) {
	k := keys{make([]byte, crypt.KeySize), make([]byte, crypt.KeySize)}
	asNames := func(t *testing.T, data []byte) {
		var files []*input.File
		for name := range strings.Lines(string(data)) {
			files = append(files, input.FromBytes(strings.TrimSpace(name), data[:min(len(data), len(name)%3)]))
		}
		folders := newFolders(k, k.sealing(crypt.GCM))
		vaulttest.Must(t, folders.read(t.Context(), files))
		_, err := folders.sealing.List(t.Context(), folders.all, nil, &repair.Repairer{})
		vaulttest.Must(t, err)
	}
	names := strings.Join(vaulttest.Load(f, "cryptomator/household").Vault.Names(), "\n")
	vaulttest.Fuzz(f, Format, []string{"cryptomator/gcm", "cryptomator/format-7"}, asNames, names)
}
