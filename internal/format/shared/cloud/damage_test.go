package cloud_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
)

func TestOneAccidentIsRepairedOnRequest(t *testing.T) {
	t.Parallel()
	flip := func(at int) func([]byte) []byte {
		return func(data []byte) []byte {
			data[(at+len(data))%len(data)] ^= 2
			return data
		}
	}
	anyCipher := map[string]func([]byte) []byte{
		"in the header": flip(9), "in the tag": flip(-3), "in the text": flip(-40),
	}
	byAlgebra := map[string]func([]byte) []byte{
		"a dropped byte":   func(data []byte) []byte { return slices.Delete(data, 500, 501) },
		"an inserted byte": func(data []byte) []byte { return slices.Insert(data, 500, 7) },
		"a tail":           func(data []byte) []byte { return append(data, make([]byte, 300)...) },
		"added CRs":        func(data []byte) []byte { return bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")) },
	}
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		accidents := maps.Clone(anyCipher)
		if crypt.Cipher(whole.Info.Cipher).IsLinear() {
			maps.Copy(accidents, byAlgebra)
		}
		name := bySize(c)[1]
		for what, happen := range accidents {
			damaged := c
			damaged.Vault = c.Vault.With(name, happen(bytes.Clone(c.Vault[name])))
			if got := open(t, damaged, core.Options{}); len(got.failed) != 1 || len(got.files) != len(whole.files)-1 {
				t.Errorf("%s: %d files fail unasked", what, len(got.failed))
			}
			if got := open(t, damaged, salvage); !maps.Equal(got.files, whole.files) {
				t.Errorf("%s was not repaired", what)
			}
		}
	})
}

func TestACutIsSalvagedAndNeverCalledRepaired(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		name := bySize(c)[0]
		want := whole.files["two chunks.bin"]
		for _, size := range []int{lastChunkStart(c, name) + 1, len(c.Vault[name]) - 1000} {
			cut := c
			cut.Vault = c.Vault.With(name, c.Vault[name][:size])
			got := open(t, cut, salvage)
			if len(got.failed) != 1 || len(got.Repaired()) > 0 {
				t.Fatalf("a cut at %d passes", size)
			}
			var remains strings.Builder
			gaps, err := got.failed[0].Data.(vault.Salvager).Salvage(t.Context(), &remains)
			vaulttest.Must(t, err)
			sound := remains.Len()
			if len(gaps) > 0 && !gaps[0].Unverified {
				sound = int(gaps[0].Start)
			}
			if sound < len(want)/2 || !strings.HasPrefix(want, remains.String()[:sound]) {
				t.Errorf("a cut at %d left %d bytes, with %v", size, sound, gaps)
			}
		}
	})
}

// lastChunkStart is for a file whose last chunk is full.
func lastChunkStart(c vaulttest.Case, name string) int {
	storedChunk := map[string]int{
		"cryptomator/household": 32796, "cryptomator/household-ctrmac": 32816,
		"gocryptfs/household": 4128, "gocryptfs/household-xchacha": 4136, "gocryptfs/reverse": 4128,
	}
	return len(c.Vault[name]) - storedChunk[c.ID]
}

func TestTwoCopiesWithHolesMakeOne(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		both := c
		both.Vault = vaulttest.Files{}
		for i, folder := range []string{"a/", "b/"} {
			for name, data := range c.Vault {
				both.Vault[folder+name] = bytes.Clone(data)
			}
			clear(both.Vault[folder+bySize(c)[0]][1000+i*40_000:][:512])
		}
		if got := open(t, both, salvage); !maps.Equal(got.files, whole.files) || len(got.Repaired()) != 1 {
			t.Errorf("%d files fail", len(got.failed))
		}
	})
}

func TestAFlippedBitInTheKeyFileIsRepaired(t *testing.T) {
	t.Parallel()
	for id, member := range map[string]string{"cryptomator/gcm": "hmacMasterKey", "gocryptfs/gcm": "EncryptedKey"} {
		c := vaulttest.Load(t, id)
		name := c.Vault.Names()[slices.IndexFunc(c.Vault.Names(), isKeyFile)]
		for _, at := range []int{0, bytes.Index(c.Vault[name], []byte(member)) + 30} {
			damaged := c
			damaged.Vault = c.Vault.With(name, bytes.Clone(c.Vault[name]))
			damaged.Vault[name][at] ^= 1
			if got := open(t, damaged, salvage); len(got.files) != 2 || len(got.Repaired()) != 1 {
				t.Errorf("%s at %d: %v", id, at, got.err)
			}
		}
	}
}

func TestTwoHalvesOfASyncMakeOne(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		both := c
		both.Vault = vaulttest.Files{}
		for i, name := range c.Vault.Names() {
			for half, folder := range []string{"a/", "b/"} {
				if i%2 == half || isKeyFile(name) {
					both.Vault[folder+name] = c.Vault[name]
				}
			}
		}
		if got := open(t, both, core.Options{}); len(got.files) >= len(whole.files) {
			t.Error("the copies were joined unasked")
		}
		if got := open(t, both, salvage); got.err != nil || !maps.Equal(got.files, whole.files) {
			t.Errorf("got %d files, with %v", len(got.files), got.err)
		}
	})
}
