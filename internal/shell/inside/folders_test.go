package inside

import (
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

func TestAnEncryptedFolderOpensFromEachOfItsFiles(t *testing.T) {
	for _, id := range []string{"cryptomator/gcm", "gocryptfs/gcm"} {
		c := vaulttest.Load(t, id)
		outer := holding(c.Vault.With("letter.txt", []byte("Dear Wren, the key is under the pot.")))
		folders := Folders(outer)
		if len(folders) != 1 || !strings.HasPrefix(id, folders[0].Format) {
			t.Fatalf("%s: got %v", id, folders)
		}
		for i, file := range outer.Files {
			isLetter := file.Path == "letter.txt"
			if isLetter == HoldsVault(t.Context(), outer, i) && !strings.HasSuffix(file.Path, ".rtf") {
				t.Errorf("%s: the offer for %s is wrong", id, file.Path)
			}
			if isLetter || strings.HasSuffix(file.Path, ".rtf") {
				continue
			}
			found, err := Vaults(t.Context(), outer, i)
			vaulttest.Must(t, err)
			if len(found.Vaults) != 1 || found.Vaults[0].Problem != nil {
				t.Fatalf("%s: %s gave %v", id, file.Path, found.Vaults)
			}
		}
	}
}

func TestAFolderThatIsTooLargeIsNotSaidToLackAFile(t *testing.T) {
	outer := holding(vaulttest.Load(t, "gocryptfs/gcm").Vault)
	folder := Folders(outer)[0]
	outer.Files = append(outer.Files, vault.File{Path: folder.Prefix + "film", Size: limit.InnerFolder})
	if _, err := Vaults(t.Context(), outer, folder.Root); fault.NoteOf(err).Code != "inner-folder-too-large" {
		t.Errorf("got %v", err)
	}
}
