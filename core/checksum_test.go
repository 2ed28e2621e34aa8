package core_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func TestAZIPsChecksumGuardsWhatIsNotEncrypted(t *testing.T) {
	t.Parallel()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	files := vaulttest.Load(t, "1pux/data-alone").Vault.With("files/d1__letter.txt", []byte("a letter"))
	for name, data := range files {
		member, _ := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		_, err := member.Write(data)
		vaulttest.Must(t, errors.Join(err, archive.Flush()))
	}
	vaulttest.Must(t, archive.Close())
	changed := func(old, replacement string) vaulttest.Files {
		return vaulttest.Files{"a.1pux": bytes.Replace(packed.Bytes(), []byte(old), []byte(replacement), 1)}
	}

	inDocument := changed("a letter", "a better")
	if got := recoverAll(t, inDocument, core.Credential{}, core.Options{}); got.code() != "archive-damaged" {
		t.Errorf("a changed document gave %v", got.err)
	}
	if got := recoverAll(t, changed("heron", "baron"), core.Credential{}, core.Options{}); got.Opened != nil {
		t.Error("a changed password was shown unasked")
	}
	got := recoverAll(t, changed("heron", "baron"), core.Credential{}, salvage)
	wantKind(t, got.err, vault.Damaged)
	if got.verified != nil || got.unverified == nil {
		t.Errorf("a salvage gave %q as verified", got.verified)
	}
}
