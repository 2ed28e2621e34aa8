package pgp

import (
	"bufio"
	"bytes"
	"io"
	"slices"

	"rescate/internal/format"
)

const (
	tagSecretKey    = 5
	tagSecretSubkey = 7

	secretArmorStart = "-----BEGIN PGP PRIVATE KEY BLOCK-----"
)

// isExportedKey checks a version and an algorithm, and the length of the first number or of the curve's name.
func isExportedKey(head []byte) bool {
	const algorithmAt, shortest = 5, 16
	if bytes.Contains(head, []byte(secretArmorStart)) {
		return true
	}
	if len(head) < shortest || tagOf(head[0]) != tagSecretKey {
		return false
	}
	body := head[2:]
	if head[0] == 0x95 || head[0] == 0xc5 && head[1] >= 192 { // the length has two bytes
		body = head[3:]
	}
	const dsa, ecdsa, eddsa = 17, 19, 22
	key := body[algorithmAt+1:]
	hasUsualBits := slices.Contains([]byte{4, 8, 12, 16}, key[0]) && key[1] == 0
	hasCurve := key[0] >= 5 && key[0] <= 10 && (key[1] == 0x2a || key[1] == 0x2b)
	switch algorithm := body[algorithmAt]; {
	case body[0] != keyVersion:
		return false
	case algorithm == algorithmRSA, algorithm == dsa:
		return hasUsualBits
	default:
		return (algorithm == ecdsa || algorithm == eddsa) && hasCurve
	}
}

// exportedKeys reads what "gpg --export-secret-keys" writes. It gives the keys that come before any damage.
func exportedKeys(data []byte) (keys []*secretKey) {
	blocks := bytes.Split(data, []byte(secretArmorStart))
	if len(blocks) == 1 {
		return keysInPackets(bytes.NewReader(data))
	}
	for _, block := range blocks[1:] {
		keys = append(keys, keysInPackets(newArmor(bufio.NewReader(bytes.NewReader(block)), false))...)
	}
	return keys
}

func keysInPackets(source io.Reader) (keys []*secretKey) {
	packets := bufio.NewReader(source)
	for {
		p, err := nextPacket(packets)
		if err != nil {
			return keys
		}
		body, err := io.ReadAll(p)
		if err != nil {
			return keys
		}
		if p.tag != tagSecretKey && p.tag != tagSecretSubkey {
			continue
		}
		if key := parseSecretPacket(body); key != nil {
			keys = append(keys, key)
		}
	}
}

// parseSecretPacket returns nil for a key that only signs, or whose secret part has been left out.
func parseSecretPacket(body []byte) *secretKey {
	const unprotected, withSHA1, withSum = 0, 254, 255
	const gnuExtension, onCard = 101, "GNU\x02"
	c := format.BigEndian(body)
	public, isKnown := parsePublicKey(c)
	if !isKnown {
		return nil
	}
	key := &secretKey{publicKey: public}
	switch usage := byte(c.Uint(1)); {
	case usage == unprotected:
		key.unseal = func([]byte) [][]byte { return secretNumbers(c.Rest) }
	case usage != withSHA1 && usage != withSum:
		key.refusal = unknown("key protection", usage)
	case len(c.Rest) > 2 && c.Rest[1] == gnuExtension:
		if !bytes.HasPrefix(c.Rest[3:], []byte(onCard)) {
			return nil
		}
		key.refusal = errOnCard
	default:
		key.refusal = key.protectWithCFB(c)
	}
	return key
}

// protectWithCFB reads a cipher, an S2K, an IV and the encrypted numbers.
func (k *secretKey) protectWithCFB(c *format.Cursor) error {
	named, err := cipherNumbered(byte(c.Uint(1)))
	if err != nil {
		return err
	}
	var settings slot
	if err := settings.parseKDF(c); err != nil {
		return err
	}
	iv := c.Bytes(uint64(named.blockSize))
	if c.Short {
		return errKeyDamaged
	}
	k.kdf, k.keySize = settings.kdf, named.keySize
	k.unseal = func(derived []byte) [][]byte {
		block, _ := named.new(derived) // the key has the right size
		plain := make([]byte, len(c.Rest))
		cfb(block, iv).XORKeyStream(plain, c.Rest)
		return secretNumbers(plain)
	}
	return nil
}

// secretNumbers reads up to three numbers. For a key with one, the others are its checksum, and go unused.
func secretNumbers(plain []byte) [][]byte {
	c := format.BigEndian(plain)
	return [][]byte{takeNumber(c), takeNumber(c), takeNumber(c)}
}
