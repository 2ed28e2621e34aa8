package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
)

// withLeft returns a budget of which only size is left.
func withLeft(t *testing.T, size int64) *budget.Budget {
	b := budget.Separate()
	if err := b.Take(b.Left() - size); err != nil {
		t.Fatal(err)
	}
	return b
}

func gzipped(t *testing.T, plain []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(plain); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestAllThatIsUnpackedDrawsOnOneBudget(t *testing.T) {
	plain := bytes.Repeat([]byte("words "), 10_000)
	packed := gzipped(t, plain)
	b := withLeft(t, 2*int64(len(plain)))
	for range 2 {
		if got, err := Gunzip(packed, b); err != nil || !bytes.Equal(got, plain) {
			t.Fatalf("got %d bytes, and %v", len(got), err)
		}
	}
	if got, err := Gunzip(packed, b); got != nil || vault.KindOf(err) != vault.TooLarge {
		t.Errorf("got %d bytes, and %v", len(got), err)
	}
}

func TestDamagedDataUnpacksAsFarAsItGoesWhateverSizeItStates(t *testing.T) {
	for _, plain := range []string{"short", strings.Repeat("words ", 10_000)} {
		whole := gzipped(t, []byte(plain))
		for _, size := range []string{"", "\x00\x00\x00\x00", "\x01\x00\x00\x00", "\xff\xff\xff\xff"} {
			packed := append(bytes.Clone(whole[:len(whole)-4]), size...)
			got, err := Gunzip(packed, budget.Separate())
			if string(got) != plain || vault.KindOf(err) != vault.Damaged {
				t.Errorf("%q: got %d bytes of %d, and %v", size, len(got), len(plain), err)
			}
		}
	}
}

func TestTextThatEntriesShareIsPaidForByEach(t *testing.T) {
	entry := vault.Entry{Title: strings.Repeat("t", 1000)}
	for count, kind := range map[int]vault.Kind{5: "", 6: vault.TooLarge} {
		contents := &vault.Contents{}
		for range count {
			contents.Entries = append(contents.Entries, entry)
		}
		if err := PayForContents("a", contents, withLeft(t, 40_000)); vault.KindOf(err) != kind {
			t.Errorf("%d entries: %v", count, err)
		}
	}
}

func TestNothingMayLieDeeperThanAFileSystemHolds(t *testing.T) {
	for depth, kind := range map[int]vault.Kind{256: "", 257: vault.TooLarge} {
		for _, contents := range []*vault.Contents{
			{Entries: []vault.Entry{{Folder: make([]string, depth)}}},
			{Folders: []vault.Folder{{Path: make([]string, depth)}}},
			{Files: []vault.File{{Path: strings.Repeat("a/", depth) + "file"}}},
		} {
			if err := PayForContents("a", contents, budget.Separate()); vault.KindOf(err) != kind {
				t.Errorf("%d levels: %v", depth, err)
			}
		}
	}
}
