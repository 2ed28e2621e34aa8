package age

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"filippo.io/age"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func TestTheLibraryOpensWhatIsCreated(t *testing.T) {
	plain := vaulttest.Noise(vaulttest.Random(4), 2*chunkSize+5)
	var out bytes.Buffer
	w, err := Create(t.Context(), &out, "contraseña", 6)
	vaulttest.Must(t, err)
	_, err = w.Write(plain)
	vaulttest.Must(t, errors.Join(err, w.Close()))

	identity, _ := age.NewScryptIdentity("contraseña")
	identity.SetMaxWorkFactor(6)
	r, err := age.Decrypt(&out, identity)
	vaulttest.Must(t, err)
	if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, plain) {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	if _, err := Create(t.Context(), io.Discard, "", 6); vault.KindOf(err) != vault.Usage {
		t.Errorf("with no passphrase: %v", err)
	}
}
