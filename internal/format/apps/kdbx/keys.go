package kdbx

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
	"rescate/internal/text/xmltree"
)

func hash(parts ...[]byte) []byte {
	sum := sha256.Sum256(slices.Concat(parts...))
	return sum[:]
}

// compositeKeys lists what the KDF may have been given.
func compositeKeys(key format.Key) ([][]byte, error) {
	if key.File == nil {
		return [][]byte{hash(hash(key.Passphrase))}, nil
	}
	fileKey, err := keyOfFile(key.File)
	if err != nil {
		return nil, err
	}
	composites := withFileKey(key.Passphrase, fileKey)
	if len(fileKey) != crypt.KeySize { // KeePassXC cuts such a key or fills it with zeros, and KeePass does not
		fitted := make([]byte, crypt.KeySize)
		copy(fitted, fileKey)
		composites = append(composites, withFileKey(key.Passphrase, fitted)...)
	}
	return composites, nil
}

// withFileKey returns two for an empty passphrase: to KeePass, no passphrase and an empty one are different keys.
func withFileKey(passphrase, fileKey []byte) [][]byte {
	both := hash(hash(passphrase), fileKey)
	if len(passphrase) == 0 {
		return [][]byte{hash(fileKey), both}
	}
	return [][]byte{both}
}

// hashedWhole returns the key that an app makes of a key file whose layout it does not know.
func hashedWhole(key format.Key) format.Key {
	key.File = hash(key.File) // 32 bytes are taken as they are
	return key
}

func nearMisses(key format.Key) []format.NearMiss {
	if key.File == nil {
		return nil
	}
	return []format.NearMiss{{Key: hashedWhole(key), Change: fault.Note("slip-key-hashed-whole")}}
}

func keyOfFile(file []byte) ([]byte, error) {
	const longestXML = 1 << 20
	if len(file) <= longestXML {
		if key, err := keyOfXML(string(text.Decode(file))); key != nil || err != nil {
			return key, err
		}
	}
	return keepass.KeyOfFile(file), nil
}

// keyOfXML returns nothing for a file that is not one of KeePass's XML key files.
func keyOfXML(file string) ([]byte, error) {
	document, err := xmltree.Parse(file, budget.Separate(), nil)
	root := document.Child("KeyFile")
	data := root.Child("Key").Child("Data")
	if err != nil || data == nil {
		return nil, nil
	}
	letters := strings.Join(strings.Fields(data.Text), "")
	switch version := strings.TrimSpace(root.Child("Meta").Value("Version")); {
	case strings.HasPrefix(version, "2."):
		key, err := hex.DecodeString(letters)
		check, _ := hex.DecodeString(data.Attribute("Hash"))
		if err != nil || !bytes.HasPrefix(hash(key), check) {
			return nil, format.ErrKeyFileDamaged
		}
		return key, nil
	case version == "" || strings.HasPrefix(version, "1."):
		key, err := base64.StdEncoding.DecodeString(letters)
		if err != nil {
			return nil, format.ErrKeyFileDamaged
		}
		return key, nil
	default:
		return nil, fault.Unsupported("newer-version", "KeePass", version)
	}
}

type keys struct{ cipher, macs []byte }

func newKeys(masterSeed, derived []byte) keys {
	macs := sha512.Sum512(slices.Concat(masterSeed, derived, []byte{1}))
	return keys{hash(masterSeed, derived), macs[:]}
}

// macKey is a block's own. The header is block 2⁶⁴ − 1.
func (k keys) macKey(index uint64) []byte {
	number := binary.LittleEndian.AppendUint64(nil, index)
	key := sha512.Sum512(append(number, k.macs...))
	return key[:]
}

func (k keys) mac(index uint64, message []byte) []byte { return crypt.HMAC(k.macKey(index), message) }

func (k keys) blockMAC(index uint64, block []byte) []byte {
	frame := binary.LittleEndian.AppendUint64(nil, index)
	frame = binary.LittleEndian.AppendUint32(frame, uint32(len(block)))
	return k.mac(index, append(frame, block...))
}
