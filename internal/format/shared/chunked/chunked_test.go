package chunked_test

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/repair"
)

const (
	chunkSize  = 100
	chunks     = 1500 // three batches
	nonceSize  = 12
	storedSize = nonceSize + chunkSize + crypt.TagSize
)

var key = crypt.GCM.Key(make([]byte, crypt.KeySize))

func chunk(index int64) chunked.Chunk {
	nonce := binary.LittleEndian.AppendUint64([]byte{1, 2, 3, 4}, uint64(index))
	return chunked.Chunk{Offset: index * storedSize, Frame: nonce, Nonce: nonce, PlainSize: chunkSize}
}

func sealed() (plain, stored []byte) {
	plain = vaulttest.Noise(vaulttest.Random(1), chunks*chunkSize)
	for i := range int64(chunks) {
		c := chunk(i)
		stored = key.Seal(append(stored, c.Frame...), c.Nonce, plain[i*chunkSize:][:chunkSize], nil)
	}
	return plain, stored
}

func stream(stored []byte, mayRepair bool) *chunked.Stream {
	return &chunked.Stream{
		File:      input.FromBytes("v", stored),
		Key:       key,
		ChunkSize: chunkSize,
		Chunk:     chunk,
		Repairer:  &repair.Repairer{Allowed: mayRepair},
	}
}

func copyAll(t *testing.T, s *chunked.Stream, allowGaps bool) ([]byte, []vault.Gap, error) {
	var out bytes.Buffer
	gaps, err := s.CopyRange(t.Context(), &out, 0, chunks*chunkSize, chunks, allowGaps)
	return out.Bytes(), gaps, err
}

func TestAnyRangeComesOutInOrder(t *testing.T) {
	plain, stored := sealed()
	random := vaulttest.Random(2)
	for range 50 {
		offset := random.Int64N(int64(len(plain)))
		size := 1 + random.Int64N(int64(len(plain))-offset)
		end := (offset + size + chunkSize - 1) / chunkSize
		var out bytes.Buffer
		_, err := stream(stored, false).CopyRange(t.Context(), &out, offset, size, end, false)
		if err != nil || !bytes.Equal(out.Bytes(), plain[offset:][:size]) {
			t.Fatalf("%d bytes at %d: %v", size, offset, err)
		}
	}
}

func TestNothingOfADamagedChunkOrAfterItIsWritten(t *testing.T) {
	plain, stored := sealed()
	const bad = 700
	at := bad * storedSize
	for what, change := range map[string]func([]byte) []byte{
		"a changed frame":      func(b []byte) []byte { return slices.Replace(b, at, at+1, 9) },
		"a changed ciphertext": func(b []byte) []byte { return slices.Replace(b, at+20, at+21, ^b[at+20]) },
		"a missing chunk":      func(b []byte) []byte { return slices.Delete(b, at, at+storedSize) },
		"a cut":                func(b []byte) []byte { return b[:at+50] },
	} {
		got, _, err := copyAll(t, stream(change(bytes.Clone(stored)), false), false)
		if vault.KindOf(err) != vault.Damaged || !bytes.HasPrefix(plain[:bad*chunkSize], got) {
			t.Errorf("%s: %d bytes, %v", what, len(got), err)
		}
	}
}

func TestARepairRestoresTheFileByteForByte(t *testing.T) {
	plain, stored := sealed()
	changed := bytes.Clone(stored)
	changed[3*storedSize] ^= 1       // a frame
	changed[900*storedSize+40] ^= 16 // a ciphertext
	s := stream(changed, true)
	got, _, err := copyAll(t, s, false)
	vaulttest.Must(t, err)
	repaired, err := s.Repairer.Repaired(s.File).ReadAll()
	if err != nil || !bytes.Equal(got, plain) || !bytes.Equal(repaired, stored) {
		t.Errorf("the repair is not exact: %v", err)
	}
}

func TestGapsCoverAllThatIsNotAuthenticated(t *testing.T) {
	plain, stored := sealed()
	clear(stored[600*storedSize+nonceSize+30:][:40])
	got, gaps, err := copyAll(t, stream(stored[:1499*storedSize], true), true)
	want := []vault.Gap{
		{Start: 60_000, End: 60_030, Unverified: true},
		{Start: 60_030, End: 60_070},
		{Start: 60_070, End: 60_100, Unverified: true},
		{Start: 149_900, End: 150_000},
	}
	clear(plain[60_030:60_070])
	clear(plain[149_900:])
	if err != nil || !slices.Equal(gaps, want) || !bytes.Equal(got, plain) {
		t.Errorf("got %v, %v", gaps, err)
	}
}
