package archive

import (
	"archive/zip"
	"bytes"
	"errors"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/ulikunitz/xz/lzma"

	"rescate/internal/format/vaulttest"
)

func TestAMemberInLZMAIsUnpacked(t *testing.T) {
	const method, propertiesSize = 14, 5
	plain := bytes.Repeat([]byte("words "), 9000)
	var stream, out, got bytes.Buffer
	packer, err := lzma.NewWriter(&stream)
	vaulttest.Must(t, err)
	_, err = packer.Write(plain)
	vaulttest.Must(t, errors.Join(err, packer.Close()))
	properties := stream.Next(lzma.HeaderLen)[:propertiesSize]
	packed := slices.Concat([]byte{9, 20, propertiesSize, 0}, properties, stream.Bytes())

	w := zip.NewWriter(&out)
	member, err := w.CreateRaw(&zip.FileHeader{
		Name: "a", Method: method, CRC32: crc32.ChecksumIEEE(plain),
		CompressedSize64: uint64(len(packed)), UncompressedSize64: uint64(len(plain)),
	})
	vaulttest.Must(t, err)
	_, err = member.Write(packed)
	vaulttest.Must(t, errors.Join(err, w.Close()))

	contents, err := list(t, "a.zip", whole(out.Bytes()))
	vaulttest.Must(t, err)
	if err := contents.Files[0].Data.Copy(t.Context(), &got); err != nil || !bytes.Equal(got.Bytes(), plain) {
		t.Errorf("got %d bytes, and %v", got.Len(), err)
	}
}
