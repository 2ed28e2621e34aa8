package inside

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func holding(files vaulttest.Files) *core.Opened {
	info := vault.Info{Name: "outer", Protection: vault.Authenticated}
	return &core.Opened{Contents: vault.Contents{Files: files.Stored()}, Info: info}
}

func only(t *testing.T, id string) []byte {
	files := vaulttest.Load(t, id).Vault
	return files[files.Names()[0]]
}

func TestOnlyAVaultIsOffered(t *testing.T) {
	noise := vaulttest.Noise(vaulttest.Random(1), 400_000)
	for what, test := range map[string]struct {
		content      []byte
		isUnverified bool
		want         bool
	}{
		"a KeePass file":          {only(t, "kdb/aes"), false, true},
		"a plain export":          {only(t, "1pux/whole"), false, true},
		"a large locked ZIP":      {slices.Concat(only(t, "zip/aes256"), noise), false, true},
		"a large plain ZIP":       {vaulttest.Files{"a.bin": noise}.ZIP(t), false, false},
		"noise":                   {noise[:5000], false, false},
		"a letter":                {[]byte("Dear Wren, the key is under the pot."), false, false},
		"a salvaged KeePass file": {only(t, "kdb/aes"), true, true},
		"a salvaged plain export": {only(t, "1pux/whole"), true, false},
	} {
		outer := holding(vaulttest.Files{"file": test.content})
		outer.Files[0].Unverified = test.isUnverified
		if got := HoldsVault(t.Context(), outer, 0); got != test.want {
			t.Errorf("%s: got %t", what, got)
		}
	}
}

func TestAnyFileOfAFolderOpensAllOfIt(t *testing.T) {
	c := vaulttest.Load(t, "opvault/everyday")
	outer := holding(c.Vault.With("default/other.kdb", only(t, "kdb/aes")))
	for i, file := range outer.Files {
		found, err := Vaults(t.Context(), outer, i)
		vaulttest.Must(t, err)
		got := fmt.Sprint(len(found.Vaults), found.Vaults[0].Info.Format, len(found.Vaults[0].Sources()))
		if want := map[bool]string{true: "1kdb1", false: "1opvault5"}[file.Path == "default/other.kdb"]; got != want {
			t.Errorf("%s: got %s", file.Path, got)
		}
	}
}

func TestAnExportUnderEncryptionIsNotSaidToBeReadable(t *testing.T) {
	outer := holding(vaulttest.Files{"a.xml": only(t, "keepass-xml/keepass-2")})
	warnings := map[vault.Protection]string{vault.Authenticated: "", vault.NotEncrypted: "anyone-can-read"}
	for protection, want := range warnings {
		outer.Info.Protection = protection
		found, err := Vaults(t.Context(), outer, 0)
		vaulttest.Must(t, err)
		if got := vaulttest.Codes(found.Vaults[0].Info.Notes); got != want {
			t.Errorf("in a vault that is %s: got %q", protection, got)
		}
	}
}

func TestOneSmallTextIsTakenInAnyUsualEncoding(t *testing.T) {
	for stored, want := range map[string]string{
		"año\tdos\r\n":                             "año\tdos\n",
		"\xff\xfea\x00\xf1\x00":                    "añ",
		"la contrase\xf1a es esta":                 "la contraseña es esta",
		"\x1b[2Jtext":                              "",
		"%PDF-1.4 text":                            "",
		"\x89\xf0\xe1\xc8":                         "",
		string(bytes.Repeat([]byte("a"), 300_000)): "",
	} {
		got, isText := Text(t.Context(), holding(vaulttest.Files{"a": []byte(stored)}))
		if isText != (want != "") || isText && got != want {
			t.Errorf("%.40q gave %.40q, %t", stored, got, isText)
		}
	}
}
