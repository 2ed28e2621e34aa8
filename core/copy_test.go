package core_test

import (
	"bytes"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

// repairedCopy returns the copy's files, and what its check finds.
func repairedCopy(t *testing.T, opened *core.Opened) (vaulttest.Files, []vault.Note) {
	t.Helper()
	sources, err := opened.RepairedCopy(t.Context())
	vaulttest.Must(t, err)
	files := vaulttest.Files{}
	for _, source := range sources {
		files[source.Name], err = io.ReadAll(io.NewSectionReader(source.Data, 0, source.Size))
		vaulttest.Must(t, err)
	}
	faults, err := opened.CheckCopy(t.Context(), files.Sources()...)
	vaulttest.Must(t, err)
	return files, faults
}

// salvageUnread opens a vault as the page does, and reads none of its files.
func (s subject) salvageUnread(t *testing.T, files vaulttest.Files) *core.Opened {
	t.Helper()
	found, err := core.Detect(t.Context(), files.Sources()...)
	vaulttest.Must(t, err)
	opened, err := found.Vaults[0].Open(t.Context(), credentialOf(s.Case), salvage)
	if opened == nil {
		t.Fatal(err)
	}
	return opened
}

func inFolder(folder string, files vaulttest.Files) vaulttest.Files {
	moved := vaulttest.Files{}
	for name, data := range files {
		moved[folder+name] = data
	}
	return moved
}

func twoFolders(a, b vaulttest.Files) vaulttest.Files {
	both := inFolder("a/", a)
	maps.Copy(both, inFolder("b/", b))
	return both
}

func (s subject) lastStoredFile() string {
	names := slices.DeleteFunc(s.Vault.Names(), func(name string) bool {
		return !strings.Contains(name, "/") || strings.HasSuffix(name, "profile.js")
	})
	return names[len(names)-1]
}

func TestARepairedCopyIsTheWholeVaultWithWhatWasNotYetRead(t *testing.T) {
	t.Parallel()
	for id, places := range map[string][]int{"dvault/small-pages": {300, 9000}, "fordan/aes-gcm-at-floor": {100}} {
		t.Run(id, func(t *testing.T) {
			s := subjectOf(t, id)
			files, faults := repairedCopy(t, s.salvageUnread(t, withMask(s.Vault, largest(s.Vault), 1, places...)))
			if faults != nil || !maps.EqualFunc(files, s.Vault, bytes.Equal) {
				t.Errorf("the copy has %q, and %v", files.Names(), faults)
			}
		})
	}
}

func TestARepairedCopySaysWhatIsStillDamaged(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "dvault/small-pages")
	name := largest(s.Vault)
	damaged := withMask(s.Vault, name, 1, 300)
	clear(damaged[name][9000:9100])
	_, faults := repairedCopy(t, s.salvageUnread(t, damaged))
	if !strings.Contains(vaulttest.Codes(faults), "file-lost") {
		t.Errorf("got %v", faults)
	}
}

func TestARepairedCopyHasWhatAnotherCopyLent(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"fordan/aes-gcm-at-floor", "gocryptfs/plain-names", "opvault/everyday"} {
		t.Run(id, func(t *testing.T) {
			s := subjectOf(t, id)
			lacking := s.Without(s.lastStoredFile()).Vault
			opened := s.salvageUnread(t, twoFolders(lacking, s.Vault))
			files, faults := repairedCopy(t, opened)
			if !opened.NeedsRepair() || faults != nil || len(files) != len(s.Vault) {
				t.Errorf("the copy has %q, and %v", files.Names(), faults)
			}
		})
	}
}

func TestAnotherCopyMendsWhatNoTagOfAnEncryptedFolderCanShow(t *testing.T) {
	t.Parallel()
	firstChunkEnds := map[string]int{"gocryptfs/household": 18 + 4128, "cryptomator/household": 68 + 32796}
	for id, firstChunkEnd := range firstChunkEnds {
		t.Run(id, func(t *testing.T) {
			s := subjectOf(t, id)
			name := largest(s.Vault)
			cut := s.Vault.With(name, s.Vault[name][:firstChunkEnd])
			noisy := s.Vault.With(name, bytes.Clone(s.Vault[name]))
			copy(noisy[name][2000:], vaulttest.Noise(vaulttest.Random(1), 512))
			pairs := []vaulttest.Files{twoFolders(withMask(cut, name, 1, 500), s.Vault), twoFolders(noisy, cut)}
			if s.Format == "gocryptfs" {
				holed := s.Vault.With(name, bytes.Clone(s.Vault[name]))
				clear(holed[name][firstChunkEnd:][:4128])
				pairs = append(pairs, twoFolders(holed, s.Vault))
			}
			for i, pair := range pairs {
				files, faults := repairedCopy(t, s.salvageUnread(t, pair))
				if faults != nil || !bytes.Equal(files["a/"+name], s.Vault[name]) {
					t.Errorf("pair %d: %d bytes, and %v", i, len(files["a/"+name]), faults)
				}
			}
		})
	}
}

func TestACopyThatLacksAFileIsNotWholeThoughNoCheckFails(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "gocryptfs/plain-names")
	faults, err := s.want.CheckCopy(t.Context(), s.Without(s.lastStoredFile()).Vault.Sources()...)
	if err != nil || vaulttest.Codes(faults) != "copy-lacks" {
		t.Errorf("got %v, %v", faults, err)
	}
}

func TestAGuessThatIsOnlyLikelyGetsIntoNoCopy(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "pwsafe/history-and-attachment")
	damaged := withMask(s.Vault, largest(s.Vault), 3, 300)
	files, faults := repairedCopy(t, s.salvageUnread(t, damaged))
	if faults == nil || !maps.EqualFunc(files, damaged, bytes.Equal) {
		t.Errorf("the copy was changed, with %v", faults)
	}
}

func TestTwoCopiesThatShareOnlyTheirHeaderMakeAVault(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "selvum/ios-pbkdf2")
	const headerSize = 39
	name := largest(s.Vault)
	withNoise := func(start, end int) vaulttest.Files {
		data := bytes.Clone(s.Vault[name])
		copy(data[start:end], vaulttest.Noise(vaulttest.Random(1), end))
		return s.Vault.With(name, data)
	}
	size := len(s.Vault[name])
	wantSame(t, s.open(t, twoFolders(withNoise(size/2, size), withNoise(headerSize, size/2)), salvage), s.want)
}

func TestACopyThatHasLostOrGainedAStretchIsACopy(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"selvum/ios-pbkdf2", "kdbx/v40-argon2d-aes", "dvault/small-pages", "bitwarden/pbkdf2"} {
		t.Run(id, func(t *testing.T) {
			s := subjectOf(t, id)
			name := largest(s.Vault)
			data := s.Vault[name]
			holed := s.Vault.With(name, zeroStretch(bytes.Clone(data), len(data)*3/4, 100))
			for _, at := range []int{10, 400} {
				short := s.Vault.With(name, slices.Concat(data[:at], data[at+100:]))
				long := s.Vault.With(name, slices.Concat(data[:at], bytes.Repeat([]byte("A"), 100), data[at:]))
				for i, files := range []vaulttest.Files{
					twoFolders(short, holed), twoFolders(holed, short),
					twoFolders(long, holed), twoFolders(holed, long),
				} {
					wantSame(t, s.open(t, files, salvage), s.want, at, i)
				}
			}
		})
	}
}

func TestTwoSavesOfTheSameSizeAreNoCopies(t *testing.T) {
	t.Parallel()
	first := vaulttest.Selvum(t, []byte(`{"entries":[]}`+strings.Repeat(" ", 500)))
	const nonceOffset = 23
	second := slices.Concat(first[:nonceOffset], vaulttest.Noise(vaulttest.Random(3), 12), first[35:39])
	second = append(second, vaulttest.Noise(vaulttest.Random(4), len(first)-len(second))...)
	found, err := core.Detect(t.Context(), vaulttest.Files{"a.sv": first, "b.sv": second}.Sources()...)
	vaulttest.Must(t, err)
	if found.Vaults[0].Copies() != nil {
		t.Error("they pass for copies")
	}
}

func TestFordanSaysAtOnceThatItsFilesAreMissing(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "fordan/aes-gcm-at-floor")
	files := maps.Clone(s.Vault)
	maps.DeleteFunc(files, func(name string, _ []byte) bool { return strings.HasSuffix(name, ".fvb") })
	got := s.open(t, files, core.Options{})
	if got.code() != "fordan-blobs-missing" || !got.warns("fordan-list-alone") {
		t.Errorf("got %v, with %v", got.err, got.Warnings)
	}
}
