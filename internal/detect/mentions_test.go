package detect

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/limit"
)

func wantNoVault(t *testing.T, name string, text []byte) {
	t.Helper()
	if found, err := Find(t.Context(), Formats, vaulttest.Files{name: text}.Sources(), limit.ProbeWork); err == nil {
		t.Errorf("%s passes for a vault of %s", name, found.Vaults[0].Info.Format)
	}
}

func TestOurOwnDocsAndSourceAreNoVaults(t *testing.T) {
	t.Parallel()
	const holdsARealExport = "internal/format/apps/2fas/2fas_test.go"
	project := os.DirFS(vaulttest.Path(t, "."))
	count := 0
	for _, top := range []string{"README.md", "docs", "core", "internal", "html", "test", "tools", "wasm"} {
		vaulttest.Must(t, fs.WalkDir(project, top, func(name string, _ fs.DirEntry, err error) error {
			isText := slices.Contains([]string{".md", ".go", ".js", ".json", ".html", ".txt"}, path.Ext(name))
			if isText && name != holdsARealExport {
				wantNoVault(t, name, vaulttest.Read(t, name))
				count++
			}
			return err
		}))
	}
	if count < 500 {
		t.Errorf("only %d files were tried", count)
	}
}

func TestATextThatStartsWithASignatureIsNoVault(t *testing.T) {
	t.Parallel()
	const prose = " is how these files start, as far as I can tell from mine.\n" +
		"Ask Marta where the real one is, and whether it needs a key file too.\n"
	for _, signature := range []string{
		"SELV", "FORDANV1", "LSV1", "LSVX", "gAAAAA", "APMVAULT", "DVAULT", "PWS3", "b~>buttercup/a", "var profile=",
		"AUTHENTICATORPRO", "AuthenticatorPro", "AUTHENTICATORPR0", "age-encryption.org/v1",
		"-----BEGIN AGE ENCRYPTED FILE-----", "-----BEGIN PGP MESSAGE-----",
	} {
		wantNoVault(t, signature, []byte(signature+prose))
		wantNoVault(t, "within: "+signature, []byte("Note: "+signature+prose))
	}
}
