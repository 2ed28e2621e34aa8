package pgp

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// homeFiles returns a zipped home folder's entries, and its one key that encrypts.
func homeFiles(tb testing.TB) (entries []*input.File, key, keyring []byte) {
	stored := vaulttest.Load(tb, "pass/home-zipped").Vault["home.zip"]
	archive, err := zip.NewReader(bytes.NewReader(stored), int64(len(stored)))
	vaulttest.Must(tb, err)
	for _, member := range archive.File {
		opened, err := member.Open()
		vaulttest.Must(tb, err)
		data, err := io.ReadAll(opened)
		vaulttest.Must(tb, err)
		switch {
		case strings.HasSuffix(member.Name, ".gpg"):
			entries = append(entries, input.FromBytes(member.Name, data))
		case strings.HasSuffix(member.Name, ".kbx"):
			keyring = data
		case bytes.Contains(data, []byte(curve25519)):
			key = data
		}
	}
	return entries, key, keyring
}

func unlockWith(t *testing.T, entries []*input.File, keyFile []byte) error {
	key := vaulttest.Key(vaulttest.Load(t, "pass/home-zipped").Passphrase)
	key.File = keyFile
	_, err := LockOf(entries).Unlock(t.Context(), key)
	return err
}

func TestAKeyInTheBinaryFormNeedsItsKeyring(t *testing.T) {
	entries, asText, keyring := homeFiles(t)
	whole, _, err := parseSexp(agentValue(asText, "Key"), 0)
	vaulttest.Must(t, err)
	binary := whole.appendTo(nil)
	if err := unlockWith(t, entries, binary); fault.NoteOf(err).Code != "pgp-keyring-missing" {
		t.Errorf("got %v", err)
	}
	found := foundKey{secretKey: parseAgentKey(binary, [][]byte{keyring}), stored: binary}
	vaulttest.Must(t, unlockWith(t, entries, asKeyFile([]foundKey{found})))
}

func TestAKeyOnASmartCardIsRefusedByName(t *testing.T) {
	entries, key, keyring := homeFiles(t)
	shadowed := bytes.Replace(key, []byte("protected-private-key"), []byte("shadowed-private-key"), 1)
	stub := bytes.Clone(parseAgentKey(key, [][]byte{keyring}).body)
	stub = append(stub, "\xff\x00\x65\x00GNU\x02\x00"...)
	exported := append([]byte{0xc0 | tagSecretSubkey, byte(len(stub))}, stub...)
	for _, keyFile := range [][]byte{shadowed, exported} {
		if err := unlockWith(t, entries, keyFile); !errors.Is(err, errOnCard) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAQuotedStringHasGnuPGsEscapes(t *testing.T) {
	got, rest, err := parseSexp([]byte(`(a "\x00\"\n\\\'b" #0 1# 2:)())!`), 0)
	const want = "(1:a6:\x00\"\n\\'b1:\x012:)()"
	if err != nil || string(got.appendTo(nil)) != want || string(rest) != ")!" {
		t.Errorf("got %q and %q, with %v", got.appendTo(nil), rest, err)
	}
}

func FuzzKeyFile(f *testing.F) {
	entries, key, keyring := homeFiles(f)
	exported := vaulttest.Load(f, "pass/exported-key")
	f.Add(key)
	f.Add(exported.KeyFile)
	f.Add(asKeyFile([]foundKey{{secretKey: parseAgentKey(key, [][]byte{keyring}), stored: key}}))
	lock, kdfs := LockOf(entries), new(vaulttest.KDFs).Freeze()
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := lock.Unlock(t.Context(), format.Key{File: data, Deriver: kdfs})
		vaulttest.Explained(t, err)
	})
}
