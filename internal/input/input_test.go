package input_test

import (
	"bytes"
	"encoding/base64"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
)

func isVault(head []byte) bool { return bytes.HasPrefix(head, []byte("VAULT")) }

func TestCompressedFilesAllowRandomAccess(t *testing.T) {
	random := vaulttest.Random(1)
	want := append([]byte("VAULT"), vaulttest.Noise(random, 40<<20)...) // more than the cache holds
	set, err := input.Gather(
		t.Context(),
		vaulttest.Files{"a.gz": vaulttest.Gzip(t, want), "b.zip": vaulttest.Files{"../v": want}.ZIP(t)}.Sources(),
		isVault,
	)
	vaulttest.Must(t, err)
	if len(set.Files) != 4 || set.Files[3].Name != "b.zip/v" {
		t.Fatalf("%d files, %v", len(set.Files), set.Problems)
	}
	for range 100 {
		offset := random.IntN(len(want))
		got := make([]byte, min(random.IntN(600_000), len(want)-offset))
		vaulttest.Must(t, set.Files[2+random.IntN(2)].Fill(got, int64(offset)))
		if !bytes.Equal(got, want[offset:][:len(got)]) {
			t.Fatalf("%d bytes at %d", len(got), offset)
		}
	}
}

func TestRandomBytesAlwaysLookEncrypted(t *testing.T) {
	random := vaulttest.Random(2)
	for range 50_000 {
		if head := vaulttest.Noise(random, 44+random.IntN(input.HeadSize-43)); !input.LooksEncrypted(head) {
			t.Fatalf("%x", head)
		}
	}
}

func FuzzWrappings(f *testing.F) {
	inner := []byte("VAULT and some more of it")
	for _, seed := range [][]byte{
		vaulttest.Files{"a/v": inner, "w.gz": vaulttest.Gzip(f, inner)}.ZIP(f), vaulttest.Gzip(f, inner),
		base64.StdEncoding.AppendEncode(nil, inner), []byte("\xff\xfeV\x00A\x00"),
		vaulttest.Read(f, "testdata/golden/kit-v1.html"),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		set, err := input.Gather(t.Context(), vaulttest.Files{"f": data}.Sources(), isVault)
		vaulttest.Must(t, err)
		for _, file := range set.Files {
			_, err := file.ReadAll()
			set.Problems = append(set.Problems, err, input.Explain(file))
		}
		for _, problem := range set.Problems {
			vaulttest.Explained(t, problem)
		}
	})
}
