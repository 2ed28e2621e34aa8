package apm

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const (
	recoveryKeySize = len("XXXX-XXXX-XXXX-XXXX")
	sharePrefix     = "QSHARE-"
)

// A recoveryBlock is the unencrypted block that lets the owner's recovery key open a vault.
type recoveryBlock struct {
	salt, keyHash, slot []byte
	threshold           int
	shareHashes         jsontree.Value
	// exposed is set where the block holds obfuscated_key. Its value is never
	// read: a vault opens only with a credential that the user supplies.
	exposed    bool
	unreadable bool
}

func parseRecovery(text []byte) recoveryBlock {
	fields, err := jsontree.Parse(text)
	return recoveryBlock{
		salt:        fields.Get("salt").Base64(),
		keyHash:     fields.Get("key_hash").Base64(),
		slot:        fields.Get("dek_slot").Base64(),
		threshold:   int(min(fields.Get("recovery_share_threshold").Uint(), 255)),
		shareHashes: fields.Get("recovery_share_hashes"),
		exposed:     len(fields.Get("obfuscated_key").Raw) > 0,
		unreadable:  err != nil && len(text) > 0,
	}
}

func (r recoveryBlock) usable() bool { return len(r.slot) == slotSize || len(r.slot) == 12+slotSize }

// dataKey returns neither key nor error where typed is no recovery key and no shares.
func (r recoveryBlock) dataKey(ctx context.Context, typed string) ([]byte, error) {
	key, err := r.recoveryKey(typed)
	if key == "" {
		return nil, err
	}
	var wrapping, check []byte
	nonce := make([]byte, 12)
	sealed := r.slot
	if len(r.slot) == slotSize {
		hash := sha256.Sum256(append([]byte(key), r.salt...))
		again := sha256.Sum256(hash[:])
		wrapping, check = hash[:], again[:]
	} else {
		wrapping, err = (crypt.Argon2{Passes: 2, KiB: 64 << 10, Lanes: 2, Salt: r.salt}).Key(ctx, []byte(key), crypt.KeySize)
		if err != nil {
			return nil, err
		}
		nonce = r.slot[:12]
		sealed = r.slot[12:]
		check = crypt.HMAC(r.salt, wrapping)
	}
	if dataKey, authentic := (crypt.Key{Cipher: crypt.GCM, Bytes: wrapping}).Open(nonce, sealed, nil); authentic {
		return dataKey, nil
	}
	if hmac.Equal(check, r.keyHash) {
		return nil, fault.Damaged("apm-recovery-damaged")
	}
	return nil, fault.Wrong("wrong-recovery-key")
}

func (r recoveryBlock) recoveryKey(typed string) (string, error) {
	if !r.usable() {
		return "", nil
	}
	if shares, mistyped := r.readShares(typed); len(shares)+len(mistyped) > 0 {
		if len(shares) >= max(r.threshold, 1) {
			return string(combine(shares)), nil
		}
		if len(mistyped) > 0 {
			return "", fault.Wrong("share-mistyped", strings.Join(mistyped, ", "))
		}
		return "", fault.Wrong("too-few-shares", len(shares), r.threshold)
	}
	// People leave the hyphens out, or type spaces or dashes for them.
	letters := strings.Join(strings.FieldsFunc(strings.ToUpper(typed), func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) }), "")
	if len(letters) != 16 || strings.Trim(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") != "" {
		return "", nil
	}
	if len(strings.Fields(typed)) == 1 && !strings.Contains(typed, "-") && typed != strings.ToUpper(typed) && typed != strings.ToLower(typed) {
		return "", nil // far likelier a passphrase of sixteen characters
	}
	return letters[:4] + "-" + letters[4:8] + "-" + letters[8:12] + "-" + letters[12:], nil
}

func (r recoveryBlock) hint(typed string) (notes []vault.Note) {
	shares, mistyped := r.readShares(typed)
	if len(mistyped) > 0 {
		notes = append(notes, fault.Note("share-mistyped", strings.Join(mistyped, ", ")))
	}
	if len(shares) > 0 {
		notes = append(notes, fault.Note("shares-so-far", len(shares), r.threshold))
	}
	return notes
}

// readShares returns the distinct good shares, each as x and then y, and the numbers of the others.
func (r recoveryBlock) readShares(typed string) (shares [][]byte, mistyped []string) {
	compact := strings.Join(strings.FieldsFunc(strings.ToUpper(typed), func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' }), "")
	for _, text := range strings.Split(compact, sharePrefix)[1:] {
		number, digits, _ := strings.Cut(text, "-")
		digits = digits[:min(len(digits), 2*(1+recoveryKeySize))]
		share, err := hex.DecodeString(digits)
		whole := err == nil && len(share) == 1+recoveryKeySize && number == strconv.Itoa(int(share[0]))
		if !whole || !r.confirms(number, sharePrefix+number+"-"+digits) {
			mistyped = append(mistyped, number[:min(len(number), 3)])
		} else if !slices.ContainsFunc(shares, func(other []byte) bool { return other[0] == share[0] }) {
			shares = append(shares, share)
		}
	}
	return shares, mistyped
}

func (r recoveryBlock) confirms(number, share string) bool {
	sum := sha256.Sum256([]byte(share))
	stored := r.shareHashes.Get(number).Text()
	return len(r.shareHashes.Items) == 0 || stored == base64.StdEncoding.EncodeToString(sum[:]) || strings.EqualFold(stored, hex.EncodeToString(sum[:]))
}

// combine is Lagrange interpolation at zero, byte by byte, in the field of AES.
func combine(shares [][]byte) []byte {
	secret := make([]byte, recoveryKeySize)
	for j, share := range shares {
		weight := byte(1)
		for k, other := range shares {
			if k != j {
				weight = multiply(weight, multiply(other[0], invert(other[0]^share[0])))
			}
		}
		for i := range secret {
			secret[i] ^= multiply(share[1+i], weight)
		}
	}
	return secret
}

func multiply(a, b byte) (product byte) {
	for range 8 {
		product ^= -(b & 1) & a
		a = a<<1 ^ -(a>>7)&0x1b
		b = b >> 1
	}
	return product
}

// invert raises a to the power 254.
func invert(a byte) byte {
	result := byte(1)
	for range 7 {
		a = multiply(a, a)
		result = multiply(result, a)
	}
	return result
}
