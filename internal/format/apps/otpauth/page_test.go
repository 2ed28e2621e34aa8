package otpauth

import (
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/repair"
)

func pageOf(tb testing.TB, name string) string {
	tb.Helper()
	files := vaulttest.Load(tb, "otpauth/"+name).Vault
	return string(files[files.Names()[0]])
}

// openPage returns nil for a page that is no vault.
func openPage(t *testing.T, page string) *vault.Contents {
	t.Helper()
	v, err := describePage([]byte(page), input.FromBytes("page", []byte(page)))
	vaulttest.Must(t, err)
	if v == nil {
		return nil
	}
	read, err := v.Unlock(t.Context(), vaulttest.Key(""))
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{})
	vaulttest.Must(t, err)
	return contents
}

func TestEachAppsPageGivesItsCodesAndSaysWhatItLacks(t *testing.T) {
	for name, want := range map[string]struct {
		warnings string
		ends     []string // of each entry's link
	}{
		"stratum-page": {"otpauth-page-of-links", []string{"&period=60", "&steam", "secret=0f1e2d3c4b5a6978"}},
		"aegis-page": {"otpauth-page-periods", []string{
			"issuer=Salt%20%26%20Ember&algorithm=SHA256&digits=8", "&counter=17&digits=6", "&encoder=steam", "",
		}},
		"ente-page": {"otpauth-page-periods otpauth-page-counter", []string{
			"issuer=Salt%20%26%20Ember&algorithm=SHA256&digits=8",
			"hotp/gate%204?secret=MRXW64RAONSWG4TF&algorithm=SHA1&digits=6",
			"&encoder=steam",
		}},
	} {
		contents := openPage(t, pageOf(t, name))
		warnings := vaulttest.Codes(contents.Warnings)
		if warnings != want.warnings || contents.Damage != nil || len(contents.Entries) != len(want.ends) {
			t.Fatalf("%s gives %+v", name, contents)
		}
		for i, end := range want.ends {
			if got := contents.Entries[i].OTP; !strings.HasSuffix(got, end) {
				t.Errorf("%s: got %s, want …%s", name, got, end)
			}
		}
	}
}

func TestACutPageIsDamagedAndGivesNoWrongCode(t *testing.T) {
	for _, name := range []string{"stratum-page", "aegis-page", "ente-page"} {
		page := strings.TrimSpace(pageOf(t, name))
		whole := openPage(t, page)
		for end := range len(page) {
			contents := openPage(t, page[:end])
			if contents == nil {
				continue
			}
			if contents.Damage == nil {
				t.Fatalf("%s passes for whole, cut at %d", name, end)
			}
			for i, e := range contents.Entries {
				if e.OTP != whole.Entries[i].OTP {
					t.Fatalf("%s gives %s, cut at %d", name, e.OTP, end)
				}
			}
		}
	}
}

func TestALinkThatIsAlsoAnAddressCountsOnce(t *testing.T) {
	const link = "otpauth://totp/a?digits=8&amp;secret=JBSWY3DP"
	contents := openPage(t, `<html><a href="`+link+`">`+link+`</a><a href="`+link+`A">b</a></html>`)
	if len(contents.Entries) != 2 || contents.Entries[0].OTP != "otpauth://totp/a?digits=8&secret=JBSWY3DP" {
		t.Errorf("got %+v", contents.Entries)
	}
}

func TestAPageThatOnlySpeaksOfLinksIsNoVault(t *testing.T) {
	if contents := openPage(t, "<html>Paste a link that starts <code>otpauth://</code></html>"); contents != nil {
		t.Errorf("got %+v", contents)
	}
}
