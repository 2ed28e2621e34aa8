package fordan

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/zeebo/blake3"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

type buffer struct{ bytes.Buffer }

func (b *buffer) WriteAt(p []byte, offset int64) (int, error) {
	return copy(b.Bytes()[offset:], p), nil
}

func created(t *testing.T, content vaulttest.Files) vaulttest.Files {
	files := vaulttest.Files{}
	vaulttest.Must(t, Create(t.Context(), func(name string, write func(Output) error) error {
		var out buffer
		err := write(&out)
		files[name] = out.Bytes()
		return err
	}, []byte("p"), content.Stored()))
	return files
}

func open(t *testing.T, files vaulttest.Files) *vault.Contents {
	t.Helper()
	set := vaulttest.Gather(t, Format, files)
	header := set.Beside(input.FromBytes("x", nil), headerName)
	v, err := describe(&format.Candidate{File: header, Set: set})
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), vaulttest.Key("p"))
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	return contents
}

func wantContent(t *testing.T, contents *vault.Contents, want vaulttest.Files) {
	t.Helper()
	for _, file := range contents.Files {
		var got bytes.Buffer
		err := file.Data.Copy(t.Context(), &got)
		if err != nil || !bytes.Equal(got.Bytes(), want[file.Path]) || file.Size != int64(got.Len()) {
			t.Errorf("%s: %d bytes, %v", file.Path, got.Len(), err)
		}
	}
	if len(contents.Files) != len(want) {
		t.Errorf("%d files, want %d", len(contents.Files), len(want))
	}
}

func TestCreatedVaultsReadBack(t *testing.T) {
	content := vaulttest.Files{}
	for _, size := range []int{0, 1, chunkSize - 1, chunkSize, chunkSize + 1, 40 * chunkSize} {
		content[fmt.Sprint("dir/ñ/", size)] = vaulttest.Noise(vaulttest.Random(1), size)
	}
	wantContent(t, open(t, created(t, content)), content)
	wantContent(t, open(t, created(t, nil)), nil)
}

// blobOf seals chunks of any sizes.
func blobOf(key, vaultID, id []byte, chunks ...[]byte) []byte {
	le, whole := binary.LittleEndian, slices.Concat(chunks...)
	hash := blake3.Sum256(whole)
	data := le.AppendUint32(
		append(le.AppendUint64(append([]byte(blobMagic+"\x01\x00\x02"), id...), uint64(len(whole))), hash[:]...),
		uint32(len(chunks)),
	)
	for i, plain := range chunks {
		c := chunkAt(vaultID, id, int64(i), 0, len(plain))
		data = crypt.GCM.Key(key).Seal(append(data, c.Frame...), c.Nonce, plain, c.Associated)
	}
	return data
}

func TestTheSecondReadingOfEachOpenPoint(t *testing.T) {
	keys, salt, nonce := keyTree{crypt.Random(32), format.RandomUUID()}, crypt.Random(32), crypt.Random(24)
	kdf := crypt.Argon2{Passes: 2, KiB: floorKiB, Lanes: 1, Salt: salt}
	wrapping, err := kdf.Key(t.Context(), vaulttest.Remembered, []byte("p"), 32)
	vaulttest.Must(t, err)
	header := slices.Concat(
		[]byte(headerMagic+"\x01\x00\x01\x00\x4c\x00\x00\x02\x00\x00\x00\x01\x00\x00\x00"),
		keys.vaultID,
		salt,
		make([]byte, 8),
		nonce,
	)
	files := vaulttest.Files{
		headerName: crypt.XChaCha.Key(wrapping).Seal(header, nonce, keys.master, keys.vaultID),
	}

	var manifest []byte
	want := vaulttest.Files{}
	for name, chunks := range map[string][][]byte{
		"one empty chunk":   {{}},
		"short chunks":      {crypt.Random(10), crypt.Random(500), crypt.Random(3)},
		"a short one first": {crypt.Random(chunkSize - 9), crypt.Random(50)},
	} {
		id := format.RandomUUID()
		idText := fmt.Sprintf("%x", id)
		files[idText] = blobOf(keys.file("d", name, []byte(idText)), keys.vaultID, id, chunks...)
		want["d/"+name] = slices.Concat(chunks...)
		record := fmt.Sprintf(
			`{"file_id":%q,"dir_path":"d","file_name":%q,"blob_path":"../../etc/passwd"}`,
			idText,
			name,
		)
		manifest = append(binary.LittleEndian.AppendUint64(manifest, uint64(len(record))), record...)
	}
	files["renamed manifest"] = blobOf(keys.manifest(), keys.vaultID, format.RandomUUID(), manifest)
	wantContent(t, open(t, files), want)
}

func TestADamagedManifestLosesOnlyTheRecordsThatItTouches(t *testing.T) {
	content := vaulttest.Files{}
	for i := range 20 {
		content[fmt.Sprint(i)] = []byte{byte(i)}
	}
	files := created(t, content)
	clear(files[manifestName][1500:1540])
	contents := open(t, files)
	if len(contents.Files) < 18 || len(contents.Files) == 20 || len(contents.Damage) != 1 {
		t.Fatalf("%d files, %v", len(contents.Files), contents.Damage)
	}
	for _, file := range contents.Files {
		vaulttest.Must(t, file.Data.Copy(t.Context(), io.Discard))
	}
}

func FuzzFordan(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"fordan/flattened"}, func(t *testing.T, data []byte) {
		o := &opened{repairer: &repair.Repairer{}}
		o.locked = &locked{file: input.FromBytes("v", nil), set: &input.Set{}}
		for _, lengthSize := range []uint64{4, 8} {
			_, err := o.parseManifest(t.Context(), data, lengthSize)
			vaulttest.Explained(t, err)
		}
	}, "\x3e\x00\x00\x00"+`{"file_id":"00000000000000000000000000000000","file_name":"a"}`)
}

func TestNothingOfARecordIsPassedOver(t *testing.T) {
	const record = `{"file_id": "1fcdaccd-c031-464a-b91d-f72eb4ca3019", "dir_path": "/a", "file_name": "b",
		"blob_path": "blobs/b.fvb", "imported": "2026-01-02T03:04:05Z"}`
	o := &opened{repairer: &repair.Repairer{}}
	o.locked = &locked{file: input.FromBytes(headerName, nil), set: &input.Set{}}
	parse := func(plain []byte, _ *budget.Budget) (*vault.Contents, error) {
		length := binary.LittleEndian.AppendUint32(nil, uint32(len(plain)))
		return o.parseManifest(t.Context(), append(length, plain...), 4)
	}
	vaulttest.CheckJSONIsShown(t, "fordan", []byte(record), parse)
}
