package core_test

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func largest(files vaulttest.Files) string {
	return slices.MaxFunc(files.Names(), func(a, b string) int { return len(files[a]) - len(files[b]) })
}

func TestAChangedByteInGCMIsAlwaysRepaired(t *testing.T) {
	t.Parallel()
	// Each case's messages fill its largest file from this offset on.
	for id, start := range map[string]int{
		"selvum/ios-pbkdf2": 39, "selvum/empty": 39, "locksum/lsv2-scrypt": 17,
		"apm/v4-custom-profile": 400, "apm/v3": 400,
		"apm/export-encrypted": 28, "apm/headerless-64mib": 28, "apm/headerless-two-layer": 40,
		"dvault/fresh": 76, "dvault/small-pages": 76,
		"fordan/aes-gcm-at-floor": 71,
	} {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			s := subjectOf(t, id)
			random := vaulttest.Random(11)
			name := largest(s.Vault)
			original := s.Vault[name]
			for round := range 60 {
				at := start + random.IntN(len(original)-start)
				if round < 8 {
					at = len(original) - 1 - 5*round%min(len(original)-start, 40) // the tag, and around it
				}
				files := s.Vault.With(name, changeByte(bytes.Clone(original), at, random.IntN(255)))
				wantKind(t, s.open(t, files, core.Options{}).err, vault.Damaged, "without salvage, at", at)
				got := s.open(t, files, salvage)
				wantSame(t, got, s.want, "at", at)
				copies := got.Repaired()
				if len(copies) != 1 {
					t.Fatalf("at %d: %d repaired copies", at, len(copies))
				}
				repaired, _ := io.ReadAll(io.NewSectionReader(copies[0].Data, 0, copies[0].Size))
				if !bytes.Equal(repaired, original) {
					t.Fatalf("at %d: the repaired copy is not the original", at)
				}
			}
		})
	}
}

func TestAZeroedSectorLosesOnlyTheEntriesThatItTouches(t *testing.T) {
	t.Parallel()
	const payloadOffset, sector = 39, 512
	plain, spans := []byte(`{"entries":[`), [][2]int{}
	for i := range 1000 {
		entry := fmt.Sprintf(
			`{"id":"%d","title":"Entry %d",`+
				`"fields":[{"key":"password","value":"secret {\"%d\"}","type":"SECRET_TEXT"}]}`,
			i,
			i,
			i,
		)
		spans = append(spans, [2]int{payloadOffset + len(plain), payloadOffset + len(plain) + len(entry)})
		plain = append(plain, entry+","...)
	}
	whole := vaulttest.Selvum(t, append(plain[:len(plain)-1], "]}"...))
	words := core.Credential{Passphrase: vaulttest.Words}
	all := recoverAll(t, vaulttest.Files{"v": whole}, words, core.Options{}).verified

	random := vaulttest.Random(5)
	for range 25 {
		start := sector * (1 + random.IntN(len(whole)/sector-1))
		damaged := bytes.Clone(whole)
		clear(damaged[start:][:sector])
		var untouched []string
		for i, span := range spans {
			if span[1] <= start || span[0] >= start+sector {
				untouched = append(untouched, all[i])
			}
		}
		got := recoverAll(t, vaulttest.Files{"v": damaged}, words, core.Options{})
		if got.code() != "right-but-zeroed" || got.Opened != nil {
			t.Fatalf("without salvage: %v", got.err)
		}
		got = recoverAll(t, vaulttest.Files{"v": damaged}, words, salvage)
		wantKind(t, got.err, vault.Damaged)
		if !slices.Equal(got.unverified, untouched) || len(got.verified) > 0 {
			t.Fatalf("sector at %d: %d entries, want %d", start, len(got.unverified), len(untouched))
		}
	}
}

func TestDamageIsNotTakenForAWrongPassphrase(t *testing.T) {
	t.Parallel()
	for _, id := range []string{
		"selvum/ios-pbkdf2", "locksum/vault-and-salt-only", "locksum/export-pbkdf2", "apm/headerless-64mib",
		"apm/export-encrypted", "apm/v3", "kdbx/v40-chacha20-uncompressed", "kdbx/v41-aeskdf-recycle-bin",
	} {
		t.Run(id, func(t *testing.T) {
			c := vaulttest.Load(t, id)
			name := largest(c.Vault)
			data := c.Vault[name]
			damages := map[string][]byte{"end lost": data[:len(data)-len(data)/8]}
			if c.Format != "kdbx" && id != "apm/v3" {
				damages["start lost"] = slices.Concat(data[:40], make([]byte, 60), data[100:])
			}
			for what, damaged := range damages {
				files := c.Vault.With(name, damaged)
				got := recoverAll(t, files, credentialOf(c), core.Options{})
				if vault.KindOf(got.err) != vault.Damaged || got.Opened != nil {
					t.Errorf("%s: %v", what, got.err)
				}
				got = recoverAll(t, files, credentialOf(c), salvage)
				if len(got.unverified) == 0 && !strings.HasPrefix(id, "kdbx/v41") {
					t.Errorf("%s: nothing was salvaged: %v", what, got.err)
				}
			}
		})
	}
}

func TestSalvageShowsNoKeyOfAPMs(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "apm/v4-standard-all-types")
	data := c.Vault["vault.dat"]
	for at := 1500; at < len(data); at += 199 {
		got := recoverAll(
			t,
			c.Vault.With("vault.dat", zeroStretch(bytes.Clone(data), at, 40)),
			credentialOf(c),
			salvage,
		)
		shown := fmt.Sprint(got.verified, got.unverified)
		if len(got.Entries) < 25 || strings.Contains(shown, "INTERNAL") || strings.Contains(shown, "SU5URVJOQUw") {
			t.Fatalf("at %d: %d entries: %s", at, len(got.Entries), shown)
		}
	}
}

func TestTextFormatsOpenAsEditorsSaveThem(t *testing.T) {
	t.Parallel()
	for _, id := range []string{"bitwarden/pbkdf2", "aegis/several-slots", "age/passphrase-armored"} {
		c := vaulttest.Load(t, id)
		name, want := largest(c.Vault), recoverAll(t, c.Vault, credentialOf(c), core.Options{})
		text := strings.ReplaceAll(string(c.Vault[name]), "\n", "\r\n")
		var little, big []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
			little = append(little, byte(unit), byte(unit>>8))
			big = append(big, byte(unit>>8), byte(unit))
		}
		for i, saved := range [][]byte{
			[]byte(text), []byte("\ufeff" + text), little, big, little[2:], []byte("\n\n" + text + "\n\n"),
		} {
			wantSame(t, recoverAll(t, c.Vault.With(name, saved), credentialOf(c), core.Options{}), want, id, i)
		}
	}
}

func TestTheSpellingThatWorkedIsNamed(t *testing.T) {
	t.Parallel()
	for id, code := range map[string]string{
		"dvault/accents-in-another-form": "spelling-composed", "dvault/pasted-with-a-space": "spelling-trimmed",
		"selvum/words-as-on-the-card": "spelling-words", "near-miss/word-prefixes": "spelling-completed",
	} {
		c := vaulttest.Load(t, id)
		if got := recoverAll(t, c.Vault, credentialOf(c), core.Options{}); !got.warns(code) || got.Corrected != "" {
			t.Errorf("%s: %v, %+v", id, got.err, got.Warnings)
		}
	}
}

// The conformance suite promises FreeOTP no repair, because its names lie outside every tag. Its sealed keys do not.
func TestAFlippedBitInOneOfFreeOTPsSealedKeysIsRepaired(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "freeotp/android-14")
	const name = "externalBackup.xml"
	lists := regexp.MustCompile(`mCipherText\\?":(\[[^\]]+)`).FindAllSubmatchIndex(s.Vault[name], -1)
	if len(lists) != len(s.want.Entries)+1 {
		t.Fatalf("found %d sealed keys", len(lists))
	}
	random := vaulttest.Random(3)
	for _, list := range slices.Repeat(lists, 4) {
		at := list[2] + random.IntN(list[3]-list[2])
		data := bytes.Clone(s.Vault[name])
		data[at] ^= 1 << random.IntN(8)
		wantSame(t, s.open(t, s.Vault.With(name, data), salvage), s.want, at)
	}
}

func TestACopyWithNoiseOverItsHeaderIsNotTakenForAVaultThatHasNone(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "protonauth/encrypted")
	const name = "export.json" // which APM gives to its exports too
	withNoise := func(at int) []byte {
		data := bytes.Clone(c.Vault[name])
		copy(data[at:], vaulttest.Noise(vaulttest.Random(1), 110))
		return data
	}
	copies := vaulttest.Files{"a/" + name: withNoise(0), "b/" + name: withNoise(330)}
	got := recoverAll(t, copies, credentialOf(c), salvage)
	wantSame(t, got, recoverAll(t, c.Vault, credentialOf(c), core.Options{}))
}
