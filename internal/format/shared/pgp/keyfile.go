package pgp

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"slices"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
)

var (
	errOnCard     = fault.RuleOut(fault.AnyRemedy, fault.Unsupported("pgp-key-on-card"))
	errKeyDamaged = fault.RuleOut(fault.AnyRemedy, fault.Damaged("pgp-key-damaged"))
)

// IsPrivateKey reports whether a file starts as a private key does: an exported one, or one of GnuPG's own.
func IsPrivateKey(file *input.File) bool {
	return isExportedKey(file.Head()) || isAgentKey(file.Head())
}

// IsKeyring reports whether a file has the name under which some version of GnuPG keeps public keys.
func IsKeyring(file *input.File) bool {
	return slices.Contains([]string{"pubring.kbx", "pubring.gpg", "pubring.db"}, file.Base())
}

func keysIn(data []byte, keyrings [][]byte) (keys []*secretKey) {
	if !isAgentKey(data[:min(len(data), input.HeadSize)]) {
		keys = exportedKeys(text.Decode(data))
	} else if key := parseAgentKey(data, keyrings); key != nil {
		keys = append(keys, key)
	}
	for _, key := range keys {
		if key.algorithm == algorithmECDH && key.curve.arithmetic == nil {
			key.refusal = otherKind(key.curve.name)
		}
	}
	return keys
}

// parseKeyFile reads one file of keys, or a tar of several. In a tar, any file may be the keyring of the others.
func parseKeyFile(data []byte) (keys []*secretKey) {
	var members [][]byte
	archive := tar.NewReader(bytes.NewReader(data))
	for len(members) < limit.PrivateKeys {
		header, err := archive.Next()
		if err != nil || header.Size > int64(len(data)) { // a sparse file may state any size
			break
		}
		member, _ := io.ReadAll(archive) // what precedes a cut may still hold keys
		members = append(members, member)
	}
	if members == nil {
		return keysIn(data, nil)
	}
	for _, member := range members {
		keys = append(keys, keysIn(member, members)...)
	}
	return keys
}

// A foundKey is one among the files that the user gave.
type foundKey struct {
	*secretKey
	fileName string
	stored   []byte // all of that file
}

var (
	privateKeyFiles = &input.Kind{Match: IsPrivateKey}
	keyringFiles    = &input.Kind{Match: IsKeyring}
)

// keysAmong reads a set's keys once, however many messages ask for them.
func keysAmong(set *input.Set) []foundKey {
	return input.Derive(set, privateKeyFiles, func(files []*input.File) (found []foundKey) {
		if len(files) == 0 {
			return nil
		}
		var keyrings [][]byte
		for _, file := range set.All(keyringFiles) {
			keyrings = append(keyrings, readKeyFile(file))
		}
		for _, file := range files {
			stored := readKeyFile(file)
			for _, key := range keysIn(stored, keyrings) {
				found = append(found, foundKey{key, file.Name, stored})
			}
		}
		return found
	})
}

// readKeyFile returns nothing for a file that cannot be read. The vault then says that its key is not here.
func readKeyFile(file *input.File) []byte {
	if file.Size > limit.Keyring || !file.AffordsACloseLook(1) {
		return nil
	}
	data, err := file.ReadAll()
	if err != nil {
		return nil
	}
	return data
}

// asKeyFile packs keys as a tar, so that they can stand in for a key file. Of a keyring, it has only their own packets.
func asKeyFile(keys []foundKey) []byte {
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	add := func(name string, data []byte) {
		// Writing to memory cannot fail.
		_ = archive.WriteHeader(&tar.Header{Name: name, Mode: 0o600, Size: int64(len(data))})
		_, _ = archive.Write(data)
	}
	var public []byte
	for i, key := range keys {
		add(fmt.Sprint("private-key-", i+1), key.stored)
		public = append(public, key.body...)
	}
	add("public-keys", public)
	_ = archive.Close()
	return packed.Bytes()
}
