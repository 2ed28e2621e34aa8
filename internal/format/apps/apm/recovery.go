package apm

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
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

func parseRecovery(block []byte) recoveryBlock {
	fields, err := jsontree.Parse(block, budget.Separate())
	return recoveryBlock{
		salt:        fields.Get("salt").Base64(),
		keyHash:     fields.Get("key_hash").Base64(),
		slot:        fields.Get("dek_slot").Base64(),
		threshold:   int(min(fields.Get("recovery_share_threshold").Uint(), 255)),
		shareHashes: fields.Get("recovery_share_hashes"),
		exposed:     len(fields.Get("obfuscated_key").Raw) > 0,
		unreadable:  err != nil && len(block) > 0,
	}
}

func (r recoveryBlock) usable() bool { return len(r.slot) == slotSize || len(r.slot) == 12+slotSize }

// dataKey returns neither key nor error where typed is no recovery key and no shares.
func (r recoveryBlock) dataKey(ctx context.Context, deriver crypt.Deriver, typed string) ([]byte, error) {
	key, err := r.recoveryKey(typed)
	if key == "" {
		return nil, err
	}
	var wrapping, check []byte
	nonce := make([]byte, 12)
	sealed := r.slot
	if len(r.slot) == slotSize { // the older form, with no nonce and no slow KDF
		hash := sha256.Sum256(append([]byte(key), r.salt...))
		hashAgain := sha256.Sum256(hash[:])
		wrapping = hash[:]
		check = hashAgain[:]
	} else {
		kdf := crypt.Argon2{Passes: 2, KiB: 64 << 10, Lanes: 2, Salt: r.salt}
		wrapping, err = kdf.Key(ctx, deriver, []byte(key), crypt.KeySize)
		if err != nil {
			return nil, err
		}
		nonce = r.slot[:12]
		sealed = r.slot[12:]
		check = crypt.HMAC(r.salt, wrapping)
	}
	if dataKey, authentic := crypt.GCM.Key(wrapping).Open(nonce, sealed, nil); authentic {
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
	shares, mistyped := r.readShares(typed)
	switch {
	case len(shares) >= max(r.threshold, 1):
		return string(combine(shares)), nil
	case len(mistyped) > 0:
		return "", fault.RuleOut(fault.AnyRemedy, fault.Wrong("share-mistyped", strings.Join(mistyped, ", ")))
	case len(shares) > 0:
		return "", fault.RuleOut(fault.AnyRemedy, fault.Wrong("too-few-shares", len(shares), r.threshold))
	}
	return tidyRecoveryKey(typed), nil
}

// tidyRecoveryKey returns a key as the app wrote it, or nothing if typed is not one.
func tidyRecoveryKey(typed string) string {
	// People leave the hyphens out, or type spaces or dashes for them.
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) }
	letters := text.Without(strings.ToUpper(typed), isSeparator)
	if len(letters) != 16 || strings.Trim(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") != "" {
		return ""
	}
	isOneWord := len(strings.Fields(typed)) == 1 && !strings.Contains(typed, "-")
	hasBothCases := typed != strings.ToUpper(typed) && typed != strings.ToLower(typed)
	if isOneWord && hasBothCases {
		return "" // far likelier a passphrase of sixteen characters
	}
	return letters[:4] + "-" + letters[4:8] + "-" + letters[8:12] + "-" + letters[12:]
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
	const shareSize = 1 + recoveryKeySize
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' }
	compact := text.Without(strings.ToUpper(typed), isSeparator)
	seen := map[string]bool{}
	for _, written := range strings.Split(compact, sharePrefix)[1:] {
		number, digits, _ := strings.Cut(written, "-")
		digits = digits[:min(len(digits), 2*shareSize)]
		share, err := hex.DecodeString(digits)
		isWhole := err == nil && len(share) == shareSize && number == strconv.Itoa(int(share[0]))
		switch {
		case !isWhole || !r.confirms(number, sharePrefix+number+"-"+digits):
			mistyped = append(mistyped, number[:min(len(number), 3)])
		case !seen[number]:
			seen[number] = true
			shares = append(shares, share)
		}
	}
	return shares, mistyped
}

// confirms checks a share against the vault's hash of it, where the vault has such hashes.
func (r recoveryBlock) confirms(number, share string) bool {
	if len(r.shareHashes.Items) == 0 {
		return true
	}
	sum := sha256.Sum256([]byte(share))
	stored := r.shareHashes.Get(number).Text()
	return stored == base64.StdEncoding.EncodeToString(sum[:]) || strings.EqualFold(stored, hex.EncodeToString(sum[:]))
}
