package dvault

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

type counting struct {
	io.ReaderAt
	bytes atomic.Int64
}

func (c *counting) ReadAt(p []byte, offset int64) (int, error) {
	c.bytes.Add(int64(len(p)))
	return c.ReaderAt.ReadAt(p, offset)
}

func created(t *testing.T, pageSize int, files vaulttest.Files) []byte {
	var out bytes.Buffer
	vaulttest.Must(t, Create(t.Context(), &out, []byte("p"), pageSize, files.Stored()))
	return out.Bytes()
}

func open(t *testing.T, data []byte, salvage bool) (*vault.Contents, *counting) {
	t.Helper()
	reads := &counting{ReaderAt: bytes.NewReader(data)}
	v, err := describe(
		&format.Candidate{File: &input.File{Source: vault.Source{Name: "v", Size: int64(len(data)), Data: reads}}},
	)
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), vaulttest.Key("p"))
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{Allowed: salvage})
	vaulttest.Must(t, err)
	return contents, reads
}

func TestAnyRangeReadsBackFromOnlyItsPages(t *testing.T) {
	random := vaulttest.Random(1)
	for _, pageSize := range []int{1, 7, 100, 4096, DefaultPageSize} {
		files := vaulttest.Files{
			"a":     vaulttest.Noise(random, 33),
			"b/ñ":   vaulttest.Noise(random, min(3000*pageSize, 3<<20)),
			"empty": {},
		}
		contents, reads := open(t, created(t, pageSize, files), false)
		if len(contents.Damage)+len(contents.Warnings) > 0 || len(contents.Files) != 3 {
			t.Fatalf("page size %d: %+v", pageSize, contents)
		}
		for range 40 {
			file := contents.Files[random.IntN(3)]
			want := files[file.Path]
			offset := random.IntN(len(want) + 1)
			got, before := make([]byte, random.IntN(len(want)+9)), reads.bytes.Load()
			n, err := file.Data.(io.ReaderAt).ReadAt(got, int64(offset))
			if !bytes.Equal(got[:n], want[offset:min(offset+len(got), len(want))]) || (err != nil) != (n < len(got)) {
				t.Fatalf("page size %d: %d bytes at %d of %s: %v", pageSize, len(got), offset, file.Path, err)
			}
			if read := reads.bytes.Load() - before; read > int64((n/pageSize+2)*(pageSize+28)) {
				t.Fatalf("read %d bytes for %d", read, n)
			}
		}
	}
}

func TestNoNonceIsUsedTwice(t *testing.T) {
	data := created(t, 100, vaulttest.Files{"a": make([]byte, 50_000)})
	seen := map[string]bool{}
	for page := range slices.Chunk(data[headerSize:], 128) {
		if seen[string(page[:nonceSize])] {
			t.Fatal("a nonce repeats")
		}
		seen[string(page[:nonceSize])] = true
	}
}

func TestAnyOtherTableOffsetIsRepaired(t *testing.T) {
	data := created(
		t,
		64,
		vaulttest.Files{"zeros": make([]byte, 640), "a/rather/long/name": {1}, "another/long/name": {2}},
	)
	for offset := uint64(headerSize); offset <= uint64(len(data)); offset += 64 + 28 {
		binary.LittleEndian.PutUint64(data[12:], offset)
		if contents, _ := open(t, data, true); len(contents.Damage) > 0 || len(contents.Files) != 3 {
			t.Errorf("offset %d: %d files, damage %v", offset, len(contents.Files), contents.Damage)
		}
	}
}

func TestSalvageListsWhatIsMissing(t *testing.T) {
	content := vaulttest.Noise(vaulttest.Random(2), 5000)
	data := created(t, 1000, vaulttest.Files{"a": content})
	page := func(i int) []byte { return data[headerSize+i*1028+nonceSize:] }
	clear(page(2)[100:300])
	copy(page(4)[10:], "twenty changed bytes")

	contents, _ := open(t, data, true)
	var out bytes.Buffer
	gaps, err := contents.Files[0].Data.(vault.Salvager).Salvage(t.Context(), &out)
	clear(content[1100:1300])
	clear(content[3000:4000])
	got := fmt.Sprint(gaps)
	if err != nil || got != "[{1000 1100 true} {1100 1300 false} {1300 2000 true} {3000 4000 false}]" ||
		!bytes.Equal(out.Bytes(), content) {
		t.Errorf("got %s, %v", got, err)
	}
	contents, _ = open(t, data, false)
	if _, err := contents.Files[0].Data.(vault.Salvager).Salvage(t.Context(), io.Discard); err == nil {
		t.Error("unverified bytes were given unasked")
	}
}

func TestALostTableLeavesTheStream(t *testing.T) {
	content := vaulttest.Noise(vaulttest.Random(3), 3000)
	data := created(t, 1000, vaulttest.Files{"a": content})
	contents, _ := open(t, data[:len(data)-500], true)
	var out bytes.Buffer
	vaulttest.Must(t, contents.Files[0].Data.Copy(t.Context(), &out))
	if !bytes.Equal(out.Bytes(), content) || len(contents.Damage) == 0 {
		t.Errorf("got %d bytes, %v", out.Len(), contents.Damage)
	}
}

func TestVariables(t *testing.T) {
	for page, want := range map[string]string{
		"\x00\x00": "", "{}\x00": "", "not JSON": `="not JSON" `,
		"{\"A\":\"M\xe1laga\t\\\"\\\\n\\n\",\"B\":\"\"}\x00": `A="Málaga\t\"\\n\n" B="" `,
	} {
		got := ""
		for _, e := range parseVariables([]byte(page), budget.Separate()) {
			got += fmt.Sprintf("%s=%q ", e.Title, e.Fields[0].Value)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzDVault(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"dvault/awkward-paths"}, func(t *testing.T, data []byte) {
		parseVariables(data, budget.Separate())
		table := tableReader{
			opened:      &opened{locked: &locked{header: header{pageSize: 16}}},
			streamSize:  1000,
			mostRecords: int64(len(data)) / recordSize,
			count:       -1,
		}
		for page := range slices.Chunk(data, 16) {
			if table.feed(page) != nil {
				break
			}
		}
		for _, file := range table.files {
			if e := file.Data.(*extent); e.size < 0 || e.size > 0 && (e.offset < 0 || e.offset+e.size > 1000) {
				t.Fatalf("%+v lies outside the stream", e)
			}
		}
	}, `{"A":"b\n","C":"d"}`, "\x01\x00\x00\x00\x01\x00a"+string(make([]byte, 41)))
}
