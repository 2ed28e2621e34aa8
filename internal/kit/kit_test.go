package kit

import (
	"bytes"
	"io"
	"path"
	"slices"
	"testing"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input/container"
	"rescate/internal/outcome/fault"
)

func find(t *testing.T, sources []vault.Source) []*core.Vault {
	t.Helper()
	found, err := core.Detect(t.Context(), sources...)
	vaulttest.Must(t, err)
	return found.Vaults
}

func contentOf(t *testing.T, sources []vault.Source) vaulttest.Files {
	files := vaulttest.Files{}
	for _, source := range sources {
		data, err := io.ReadAll(io.NewSectionReader(source.Data, 0, source.Size))
		vaulttest.Must(t, err)
		files[source.Name] = data
	}
	return files
}

func asKit(t *testing.T, sources []vault.Source) []byte {
	var out bytes.Buffer
	page := []byte(`<meta name="generator" content="Rescate">`)
	vaulttest.Must(t, container.Write(t.Context(), &out, page, container.Label{}, sources))
	return out.Bytes()
}

func choose(t *testing.T, c vaulttest.Case, files vaulttest.Files, salvage bool) Choice {
	v := find(t, files.Sources())[0]
	opened, err := v.Open(t.Context(), core.Credential{Passphrase: c.Passphrase}, core.Options{Salvage: salvage})
	if opened == nil {
		t.Fatal(err)
	}
	return Choice{Vault: v, Opened: opened}
}

func TestPlaintextInAnEncryptedFolderIsNotPacked(t *testing.T) {
	for _, format := range []string{"gocryptfs", "cryptomator"} {
		for _, c := range vaulttest.Suite(t, format, "conformance") {
			files := c.Vault
			for _, name := range c.Vault.Names() {
				files = files.With(path.Join(path.Dir(name), "exported.csv"), []byte("site,password\nbank,hunter2\n"))
			}
			isList := func(v *core.Vault) bool { return v.Info.Format == "csv" } // it is found as a vault of its own
			packing, err := Pack(t.Context(), Locked(slices.DeleteFunc(find(t, files.Sources()), isList), nil))
			vaulttest.Must(t, err)
			if got := contentOf(t, packing.Files).Names(); !slices.Equal(got, c.Vault.Names()) {
				t.Errorf("%s: packed %q", c.ID, got)
			}
		}
	}
}

func TestPlaintextUnderAVaultsOwnExtensionIsNotPacked(t *testing.T) {
	for id, extension := range map[string]string{
		"fordan/aes-gcm-at-floor": ".fvb", "cryptomator/gcm": ".c9r", "opvault/everyday": ".attachment",
	} {
		c := vaulttest.Load(t, id)
		names := c.Vault.Names()
		own := names[slices.IndexFunc(names, func(name string) bool { return path.Ext(name) == extension })]
		files := c.Vault.With(path.Dir(own)+"/bank"+extension, []byte("bank, hunter2\n"))
		packing, err := Pack(t.Context(), Locked(find(t, files.Sources()), nil))
		if err != nil || len(packing.Files) != len(names) {
			t.Errorf("%s: %d files, %v", id, len(packing.Files), err)
		}
	}
}

func TestAKitThatIsCutOrRottedIsNotPackedAgain(t *testing.T) {
	whole := asKit(t, vaulttest.Load(t, "dvault/small-pages").Vault.Sources())
	rotted := bytes.Clone(whole)
	rotted[len(whole)/2] ^= 1
	for _, kit := range [][]byte{rotted, whole[:len(whole)-5000]} {
		_, err := Pack(t.Context(), Locked(find(t, vaulttest.Files{"kit.html": kit}.Sources()), nil))
		if err == nil || fault.NoteOf(err).Code != "kit-file-changed" {
			t.Errorf("got %v", err)
		}
	}
}

func TestAKitHasTheRepairedVaultOrSaysThatItIsDamaged(t *testing.T) {
	c := vaulttest.Load(t, "dvault/small-pages")
	name := c.Vault.Names()[0]
	flipped := bytes.Clone(c.Vault[name])
	flipped[9000] ^= 1
	inKit := vaulttest.Files{"kit.html": asKit(t, vaulttest.Files{name: flipped}.Sources())}
	for _, test := range []struct {
		files   vaulttest.Files
		salvage bool
		want    []byte
		code    string
	}{
		{c.Vault.With(name, flipped), true, c.Vault[name], "packed-repaired"},
		{inKit, true, c.Vault[name], "packed-repaired"},
		{c.Vault.With(name, flipped), false, flipped, "packed-damaged"},
	} {
		packing, err := Pack(t.Context(), []Choice{choose(t, c, test.files, test.salvage)})
		vaulttest.Must(t, err)
		if !bytes.Equal(contentOf(t, packing.Files)[name], test.want) || packing.Notes[1].Code != test.code {
			t.Errorf("want %s, got %v", test.code, packing.Notes)
		}
	}
}

func TestAKitKeepsTheDatesOfAnEncryptedFolder(t *testing.T) {
	c := vaulttest.Load(t, "gocryptfs/plain-names")
	date := time.Date(2019, 5, 4, 3, 2, 1, 0, time.UTC)
	sources := c.Vault.Sources()
	for i := range sources {
		sources[i].Data = container.Dated{ReaderAt: sources[i].Data, Modified: date}
	}
	packing, err := Pack(t.Context(), Locked(find(t, sources), nil))
	vaulttest.Must(t, err)
	fromKit := choose(t, c, vaulttest.Files{"kit.html": asKit(t, packing.Files)}, false)
	if got := fromKit.Opened.Files[0].Modified; !got.Equal(date) {
		t.Errorf("got %v", got)
	}
}

func TestACopyInWhichAVaultIsNotFoundFailsItsCheck(t *testing.T) {
	c := vaulttest.Load(t, "fordan/aes-gcm-at-floor")
	packing, err := Pack(t.Context(), Locked(find(t, c.Vault.Sources()), nil))
	vaulttest.Must(t, err)
	vaulttest.Must(t, packing.CheckPlan(t.Context()))
	if err := packing.CheckWritten(t.Context(), packing.Files[1:]); vault.KindOf(err) != vault.Failed {
		t.Errorf("got %v", err)
	}
}

func TestAKitOrAVaultOfOverAYearAgoIsCalledOld(t *testing.T) {
	now := time.Date(2030, 6, 1, 12, 0, 0, 0, time.UTC)
	recent, old := now.AddDate(0, 0, -364), now.AddDate(0, 0, -366)
	for _, test := range []struct {
		made, copied time.Time
		want         []string
	}{
		{recent, recent, []string{"kit-made"}},
		{old, old, []string{"kit-old"}},
		{now, old, []string{"kit-made", "kit-vault-old"}},
		{now, time.Time{}, []string{"kit-made", "kit-vault-undated"}},
		{time.Time{}, time.Time{}, []string{"kit-undated"}},
	} {
		page := &container.Kit{IndexIntact: true}
		page.Made = test.made
		page.Vaults = []container.VaultDates{{Name: "a.kdbx", Copied: test.copied}}
		var got []string
		for _, note := range DescribeAge(page, now) {
			got = append(got, note.Code)
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("got %v, want %v", got, test.want)
		}
	}
}
