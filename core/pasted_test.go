package core_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func TestAPlainExportAmongOtherWordsKeepsEveryValue(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"bitwarden", "aegis", "andotp", "2fas"} {
		c := vaulttest.Load(t, id+"/not-encrypted")
		name := largest(c.Vault)
		want := recoverAll(t, c.Vault, core.Credential{}, core.Options{})
		text := "Here it is:\n" + string(c.Vault[name]) + "\nBest wishes"
		for _, sent := range []string{text, strings.ReplaceAll(text, "\n", "\r\n> ")} {
			got := recoverAll(t, vaulttest.Files{name: []byte(sent)}, core.Credential{}, core.Options{})
			wantSame(t, got, want, id)
			if got.warns("values-may-have-changed") || got.warns("spaces-may-be-lost") {
				t.Errorf("%s: %v", id, got.Warnings)
			}
		}
	}
}

func TestAPlainExportWithBrokenLinesSaysThatValuesMayHaveChanged(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "protonpass/after-a-line").Edited(t, "data.json", "My bank", "My\nbank")
	got := recoverAll(t, c.Vault, core.Credential{}, core.Options{})
	wantKind(t, got.err, "")
	isWhole := func(f vault.Field) bool { return f.Value == "correct horse battery staple" }
	if !got.warns("values-may-have-changed") || !slices.ContainsFunc(got.Entries[0].Fields, isWhole) {
		t.Errorf("got %v, with %v", got.Entries, got.Warnings)
	}
}

func TestSpacesInCiphertextAreTakenOutThoughNamesAreNotAuthenticated(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "2fas/with-a-group")
	name := largest(c.Vault)
	before, ciphertext, _ := strings.Cut(string(c.Vault[name]), `"servicesEncrypted"`)
	for at := 10; at < strings.Index(ciphertext[10:], `"`)+10; at += 7 {
		sent := "Hi\n" + before + `"servicesEncrypted"` + ciphertext[:at] + " " + ciphertext[at:]
		got := recoverAll(t, vaulttest.Files{name: []byte(sent)}, credentialOf(c), core.Options{})
		wantKind(t, got.err, "", at)
	}
}

func TestAPlainExportThatIsNotAllOfItsFileSaysSo(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"bitwarden/not-encrypted", "keepass-xml/from-keepassxc"} {
		files := vaulttest.Load(t, id).Vault
		export := files[largest(files)]
		for times, warns := range map[int]bool{1: false, 2: true} {
			got := recoverAll(t, vaulttest.Files{"a": bytes.Repeat(export, times)}, core.Credential{}, core.Options{})
			if got.err != nil || got.warns("text-around-export") != warns {
				t.Errorf("%s, %d times: %v, with %v", id, times, got.err, got.Opened)
			}
		}
	}
}
