package zip

import (
	"bytes"
	"fmt"
	"io"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

func TestWrongPassphrasesThatPassTheShortCheckAreNotTaken(t *testing.T) {
	files := vaulttest.Load(t, "zip/code-page-passphrase").Vault
	v, err := vaulttest.Describe(t, Format, files)
	vaulttest.Must(t, err)
	file := input.FromBytes("a.zip", files[files.Names()[0]])
	directory, err := directoryOf(file)
	vaulttest.Must(t, err)
	members, err := fromDirectory(file, directory)
	vaulttest.Must(t, err)
	lucky := 0
	for i := range 5000 {
		wrong := fmt.Append(nil, "wrong ", i)
		if _, err := (content{member: members[0], key: vaulttest.Key(string(wrong))}).open(t.Context()); err == nil {
			lucky++
		}
		if _, err := v.Unlock(t.Context(), vaulttest.Key(string(wrong))); vault.KindOf(err) != vault.WrongPassphrase {
			t.Fatalf("%q gave %v", wrong, err)
		}
	}
	if lucky == 0 {
		t.Error("no passphrase passed the short check, so nothing was tested")
	}
}

// outcomes gives each file's failure, or "ok".
func outcomes(t *testing.T, contents *vault.Contents) (codes []string) {
	for _, file := range contents.Files {
		code := "ok"
		if err := file.Data.Copy(t.Context(), io.Discard); err != nil {
			code = fault.NoteOf(err).Code
		}
		codes = append(codes, code)
	}
	return codes
}

func TestAnArchiveThatIsCutShortGivesItsWholeFiles(t *testing.T) {
	for _, id := range []string{"zip/aes256", "zip/legacy", "zip/zip64-sizes"} {
		c := vaulttest.Load(t, id)
		data := c.Vault["files.zip"]
		directory := bytes.Index(data, []byte("PK\x01\x02"))
		for end, want := range map[int]string{directory: "[ok ok]", directory - 30: "[ok zip-damaged]"} {
			c.Vault = vaulttest.Files{"files.zip": data[:end]}
			got := vaulttest.Open(t, Format, c)
			if codes := fmt.Sprint(outcomes(t, got)); codes != want || vaulttest.Codes(got.Damage) != "zip-directory" {
				t.Errorf("%s up to %d: %s, with %v", id, end, codes, got.Damage)
			}
		}
	}
}

func TestAFileNeverPassesItsStatedSize(t *testing.T) {
	file := vaulttest.Open(t, Format, vaulttest.Load(t, "zip/aes256")).Files[0].Data.(content)
	var out bytes.Buffer
	file.size = 10
	if err := file.Copy(t.Context(), &out); vault.KindOf(err) != vault.Damaged || out.Len() != 10 {
		t.Errorf("wrote %d bytes, with %v", out.Len(), err)
	}
	file.size = 1 << 40
	if err := file.Copy(t.Context(), &out); vault.KindOf(err) != vault.TooLarge {
		t.Errorf("got %v", err)
	}
}

func FuzzZIP(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"zip/aes256", "zip/legacy"}, func(*testing.T, []byte) {})
}
