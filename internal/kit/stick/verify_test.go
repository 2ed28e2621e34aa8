package stick

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
)

func newStick(t *testing.T) string {
	dir := t.TempDir()
	_, err := Make(t.Context(), dir, smallContent(), false)
	vaulttest.Must(t, err)
	return dir
}

func verify(t *testing.T, dir string) (check *Check, says func(code string) bool) {
	check, err := Verify(t.Context(), dir, []byte("page"))
	vaulttest.Must(t, err)
	return check, func(code string) bool {
		return slices.ContainsFunc(check.Findings, func(note vault.Note) bool { return note.Code == code })
	}
}

func TestANewStickIsIntactAndIsNotReplacedUnasked(t *testing.T) {
	dir := newStick(t)
	if _, err := Make(t.Context(), dir, smallContent(), false); fault.NoteOf(err).Code != "stick-exists" {
		t.Errorf("a second Make gives %v", err)
	}
	check, says := verify(t, dir)
	if check.Rotted > 0 || !says("stick-intact") || !check.ThisRelease || len(check.Vaults) != 2 {
		t.Errorf("got %+v", check)
	}
	want := []string{filepath.Join(dir, vaultsDir), filepath.Join(dir, release.Page)}
	if got := VaultPaths(filepath.Join(dir, programDir)); !slices.Equal(got, want) {
		t.Errorf("its vaults are in %q", got)
	}
}

func TestAChangeToAnyFileOfAStickIsRot(t *testing.T) {
	for _, name := range []string{"vaults/vault.sv", release.Page, release.Notices, readMeName, sheetName, sumsName} {
		dir := newStick(t)
		file := filepath.Join(dir, name)
		original, err := os.ReadFile(file)
		vaulttest.Must(t, err)
		flipped := bytes.Clone(original)
		flipped[1] ^= 1
		for _, changed := range [][]byte{flipped, original[:len(original)/2]} {
			vaulttest.Must(t, os.WriteFile(file, changed, 0o600))
			if check, says := verify(t, dir); check.Rotted == 0 || says("stick-intact") {
				t.Errorf("%s is changed, and yet %v", name, check.Findings)
			}
		}
		vaulttest.Must(t, os.Remove(file))
		if check, _ := verify(t, dir); check.Rotted == 0 {
			t.Errorf("%s is missing, and yet %v", name, check.Findings)
		}
	}
}

func TestAnAddedFileIsNamedButIsNoRot(t *testing.T) {
	dir := newStick(t)
	vaulttest.Must(t, os.WriteFile(filepath.Join(dir, vaultsDir, "later.sv"), nil, 0o600))
	if check, says := verify(t, dir); check.Rotted > 0 || !says("not-listed") {
		t.Errorf("got %v", check.Findings)
	}
}
