package age

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"filippo.io/age"
	libraryarmor "filippo.io/age/armor"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func encrypt(t *testing.T, plain []byte, to age.Recipient) []byte {
	var out bytes.Buffer
	w, err := age.Encrypt(&out, to)
	vaulttest.Must(t, err)
	_, err = w.Write(plain)
	vaulttest.Must(t, err)
	vaulttest.Must(t, w.Close())
	return out.Bytes()
}

func open(t *testing.T, data []byte, key format.Key) (vault.File, error) {
	key.Deriver = vaulttest.Remembered
	v, err := describe(&format.Candidate{File: input.FromBytes("a.txt.age", data)})
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), key)
	if err != nil {
		return vault.File{}, err
	}
	contents, err := read(t.Context(), &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	return contents.Files[0], nil
}

func TestEveryWayToGiveAnIdentity(t *testing.T) {
	identity, _ := age.GenerateHybridIdentity()
	other, _ := age.GenerateX25519Identity()
	guard, _ := age.NewScryptRecipient("guard")
	guard.SetWorkFactor(4)
	keys := []byte("# a comment\r\nAGE-PLUGIN-YUBIKEY-1ABC\r\n" + other.String() + "\r\n" + identity.String() + "\r\n")
	data := encrypt(t, []byte("x"), identity.Recipient())
	for _, test := range []struct {
		code string
		key  format.Key
	}{
		{"", format.Key{File: keys}},
		{"", format.Key{Passphrase: []byte(identity.String())}},
		{"", format.Key{File: encrypt(t, keys, guard), Passphrase: []byte("guard")}},
		{"wrong-identity-passphrase", format.Key{File: encrypt(t, keys, guard)}},
		{"wrong-identity", format.Key{File: []byte(other.String())}},
		{"not-an-identity", format.Key{File: []byte("a shopping list")}},
		{"age-identity-missing", format.Key{Passphrase: []byte("a passphrase")}},
	} {
		_, err := open(t, data, test.key)
		if (err == nil) != (test.code == "") || err != nil && fault.NoteOf(err).Code != test.code {
			t.Errorf("got %v, want %q", err, test.code)
		}
	}
}

func TestSizesAreExactAndACutIsSalvaged(t *testing.T) {
	identity, _ := age.GenerateX25519Identity()
	key := format.Key{File: []byte(identity.String())}
	for _, size := range []int{0, 1, chunkSize, chunkSize + 1, 3 * chunkSize} {
		plain := vaulttest.Noise(vaulttest.Random(1), size)
		data := encrypt(t, plain, identity.Recipient())
		var got bytes.Buffer
		file, err := open(t, data, key)
		vaulttest.Must(t, err)
		if file.Data.Copy(t.Context(), &got) != nil || !bytes.Equal(got.Bytes(), plain) || file.Size != int64(size) ||
			file.Path != "a.txt" {
			t.Errorf("size %d: got %+v", size, file)
		}
		file, _ = open(t, data[:len(data)-1], key)
		got.Reset()
		gaps, err := file.Data.(vault.Salvager).Salvage(t.Context(), &got)
		whole := max(size-1, 0) / chunkSize * chunkSize
		clear(plain[whole:])
		if err != nil || !bytes.HasPrefix(plain, got.Bytes()) || got.Len() < whole || len(gaps) != 1 {
			t.Errorf("size %d, cut: %d bytes, %v, %v", size, got.Len(), gaps, err)
		}
	}
}

func FuzzAge(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"age/identity-file", "age/passphrase-armored"}, func(t *testing.T, data []byte) {
		_, err := parseIdentities(t.Context(), format.Key{File: data, Deriver: new(vaulttest.KDFs).Freeze()})
		vaulttest.Explained(t, err)
	}, "# key\nAGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX")
}

func TestTheChunksAfterAHoleAreSalvaged(t *testing.T) {
	identity, _ := age.GenerateX25519Identity()
	plain := vaulttest.Noise(vaulttest.Random(2), 4*chunkSize)
	data := encrypt(t, plain, identity.Recipient())
	second := len(data) - 3*storedChunkSize
	clear(data[second+1000:][:512])
	file, err := open(t, data, format.Key{File: []byte(identity.String())})
	vaulttest.Must(t, err)
	var got bytes.Buffer
	gaps, err := file.Data.(vault.Salvager).Salvage(t.Context(), &got)
	clear(plain[chunkSize+1000:][:512])
	isOnlyTheSecond := len(gaps) == 3 && gaps[0].Start == chunkSize && gaps[2].End == 2*chunkSize
	if err != nil || !bytes.Equal(got.Bytes(), plain) || !isOnlyTheSecond {
		t.Errorf("got %v, %v", gaps, err)
	}
}

func TestAFileCutBetweenChunksIsNotWhole(t *testing.T) {
	identity, _ := age.GenerateX25519Identity()
	data := encrypt(t, make([]byte, 2*chunkSize), identity.Recipient())
	file, err := open(t, data[:len(data)-storedChunkSize], format.Key{File: []byte(identity.String())})
	vaulttest.Must(t, err)
	if err := file.Data.Copy(t.Context(), io.Discard); vault.KindOf(err) != vault.Damaged {
		t.Errorf("got %v", err)
	}
}

func TestArmorIsReadAsTheLibraryWritesIt(t *testing.T) {
	random := vaulttest.Random(3)
	for _, size := range []int{1, 46, 47, 48, 49, 96, 5000} {
		binary := vaulttest.Noise(random, size)
		var text bytes.Buffer
		w := libraryarmor.NewWriter(&text)
		_, err := w.Write(binary)
		vaulttest.Must(t, errors.Join(err, w.Close()))
		for _, lineEnd := range []string{"\n", "\r\n"} {
			a, err := readArmor(input.FromBytes("a", bytes.ReplaceAll(text.Bytes(), []byte("\n"), []byte(lineEnd))))
			vaulttest.Must(t, err)
			if err := iotest.TestReader(a.binary().Stream(), binary); err != nil || a.clues != nil {
				t.Errorf("%d bytes, %q: %v, %v", size, lineEnd, err, a.clues)
			}
		}
	}
}
