package core_test

import (
	"bytes"
	"slices"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input/container"
	"rescate/internal/outcome/fault"
)

func TestAJSONVaultIsSalvagedAroundAHoleAndBeforeACut(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"bitwarden/pbkdf2", "aegis/several-slots"} {
		c := vaulttest.Load(t, id)
		name := largest(c.Vault)
		want := recoverAll(t, c.Vault, credentialOf(c), core.Options{}).Entries
		data := bytes.ReplaceAll(bytes.ReplaceAll(c.Vault[name], []byte(`\/`), []byte("/")), []byte("/"), []byte(`\/`))

		cut := recoverAll(t, c.Vault.With(name, data[:len(data)-900]), credentialOf(c), salvage)
		holed := recoverAll(t, c.Vault.With(name, zeroStretch(data, len(data)-2000, 300)), credentialOf(c), salvage)
		for what, got := range map[string]outcome{"cut": cut, "hole": holed} {
			wantKind(t, got.err, vault.Damaged, id, what)
			if got.Opened == nil || len(got.verified) > 0 || len(got.Entries) == 0 || got.Entries[0].ID != want[0].ID {
				t.Fatalf("%s, %s: got %q, %v", id, what, got.unverified, got.err)
			}
		}
		if last := holed.Entries[len(holed.Entries)-1]; last.Title != want[len(want)-1].Title {
			t.Errorf("%s: after the hole, the last entry is %q", id, last.Title)
		}
	}
}

func TestNoiseInFordansListLosesOnlyTheFilesThatItTouches(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "fordan/aes-gcm-at-floor")
	want := recoverAll(t, c.Vault, credentialOf(c), core.Options{})
	list := bytes.Clone(c.Vault["vault.fvm"])
	copy(list[100:], vaulttest.Noise(vaulttest.Random(1), 20))
	got := usual.briefly().recover(t, c.Vault.With("vault.fvm", list), credentialOf(c), salvage)
	wantKind(t, got.err, vault.Damaged)
	if len(got.verified)+len(got.unverified) != len(want.verified)-1 {
		t.Errorf("got %q of %q", got.verified, want.verified)
	}
}

func TestDamageAfterDVaultsRecordsLosesNoName(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "dvault/files-and-variables")
	want := recoverAll(t, c.Vault, credentialOf(c), core.Options{})
	data := c.Vault["my.lbox"]
	inPadding := zeroStretch(bytes.Clone(data), len(data)-5000, 511)
	wantSame(t, recoverAll(t, c.Vault.With("my.lbox", inPadding), credentialOf(c), salvage), want)

	overTheTag := zeroStretch(bytes.Clone(data), len(data)-512, 511)
	got := recoverAll(t, c.Vault.With("my.lbox", overTheTag), credentialOf(c), salvage)
	wantKind(t, got.err, vault.Damaged)
	if len(got.unverified) != len(want.Files) {
		t.Errorf("got %q", got.unverified)
	}
}

func TestPasswordsThatAreNoiseAreLeftOutOfASalvage(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "kdbx/v31-keyfile-only-xml2")
	data := bytes.Clone(c.Vault["Passwords.kdbx"])
	streamKey := bytes.Index(data, []byte("\x08\x20\x00")) + 3
	clear(data[streamKey:][:8])
	got := usual.briefly().recover(t, c.Vault.With("Passwords.kdbx", data), credentialOf(c), salvage)
	isPassword := func(f vault.Field) bool { return f.Role == vault.Password }
	hasPassword := func(e vault.Entry) bool { return slices.ContainsFunc(e.Fields, isPassword) }
	lastNote := got.Damage[len(got.Damage)-1]
	if len(got.Entries) == 0 || slices.ContainsFunc(got.Entries, hasPassword) || lastNote.Code != "salvaged-noise" {
		t.Errorf("got %q, %v", got.unverified, got.Damage)
	}
}

func TestAStickWithAChangedByteOffersTheCopyInItsKit(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "kdbx/v40-argon2d-aes")
	var kit bytes.Buffer
	page := []byte(`<meta name="generator" content="Rescate">`)
	vaulttest.Must(t, container.Write(t.Context(), &kit, page, container.Label{}, c.Vault.Sources()))
	stick := vaulttest.Files{"kit.html": kit.Bytes(), "vaults/Passwords.kdbx": bytes.Clone(c.Vault["Passwords.kdbx"])}
	for want := 1; want <= 2; want++ {
		found, err := core.Detect(t.Context(), stick.Sources()...)
		vaulttest.Must(t, err)
		if len(found.Vaults) != want || len(found.Warnings) != want-1 {
			t.Fatalf("%d vaults, %v", len(found.Vaults), found.Warnings)
		}
		stick["vaults/Passwords.kdbx"][9000]++
	}
	got := recoverAll(t, stick, credentialOf(c), salvage)
	wantSame(t, got, recoverAll(t, c.Vault, credentialOf(c), core.Options{}))
	if !got.warns("opened-copy") {
		t.Errorf("got %v", got.Warnings)
	}
}

func TestEachMistakeInTheRestOfTheCredentialIsFoundAndNamed(t *testing.T) {
	t.Parallel()
	for code, test := range map[string]struct {
		id     string
		change func(c *core.Credential)
	}{
		"slip-no-key-file":   {"kdbx/v40-argon2d-aes", func(c *core.Credential) { c.KeyFile = []byte("any") }},
		"slip-no-passphrase": {"kdbx/v31-keyfile-only-xml2", func(c *core.Credential) { c.Passphrase = "any" }},
		"slip-key-mark-removed": {"kdbx/v40-aeskdf-keyfile-32-bytes", func(c *core.Credential) {
			c.KeyFile = append([]byte("\ufeff"), c.KeyFile...)
		}},
		"slip-key-character": {"age/identity-file", func(c *core.Credential) {
			c.KeyFile[bytes.Index(c.KeyFile, []byte("AGE-SECRET"))+30] = 'O'
		}},
	} {
		c := vaulttest.Load(t, test.id)
		given := credentialOf(c)
		test.change(&given)
		if err := recoverAll(t, c.Vault, given, core.Options{}).err; !fault.MayHelp(fault.NearMisses, err) {
			t.Errorf("%s, unasked: %v", code, err)
		}
		got := recoverAll(t, c.Vault, given, core.Options{NearMisses: true})
		if got.err != nil || !got.warns(code) || got.Corrected != "" {
			t.Errorf("%s: %v", code, got.err)
		}
	}
}

func TestTwoSavesOfADVaultAreNeverBlended(t *testing.T) {
	t.Parallel()
	const headerSize, nonceSize, pageSize = 64, 12, 1024
	c := vaulttest.Load(t, "dvault/small-pages")
	older, newer := bytes.Clone(c.Vault["many.lbox"]), bytes.Clone(c.Vault["many.lbox"])
	kdf := crypt.Argon2{Passes: 2, KiB: 10_000, Lanes: 1, Salt: older[20:36]}
	derived, err := kdf.Key(t.Context(), vaulttest.Remembered, []byte(c.Passphrase), crypt.KeySize)
	vaulttest.Must(t, err)
	page := func(data []byte, index int) []byte {
		const stored = nonceSize + pageSize + crypt.TagSize
		return data[headerSize+index*stored:][:stored]
	}
	for _, index := range []int{3, 5} {
		nonce, sealed := page(newer, index)[:nonceSize], page(newer, index)[nonceSize:]
		plain, _ := crypt.GCM.Key(derived).Open(nonce, sealed, nil)
		plain[0]++
		crypt.GCM.Key(derived).Seal(sealed[:0], nonce, plain, nil)
	}
	clear(page(newer, 3))
	clear(page(older, 9))
	got := usual.briefly().recover(t, vaulttest.Files{"a": newer, "b": older}, credentialOf(c), salvage)
	wantKind(t, got.err, vault.Damaged)
}
