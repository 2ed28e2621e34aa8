package slip39

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
)

func recoverFrom(t *testing.T, mnemonics []string, passphrase string) ([]byte, error) {
	var shares []Share
	for _, mnemonic := range mnemonics {
		var words []Word
		for typed := range strings.FieldsSeq(mnemonic) {
			word, isFound := Find(typed)
			if !isFound {
				t.Fatalf("%s is no word", typed)
			}
			words = append(words, word)
		}
		share, err := Decode(words)
		if err != nil {
			return nil, err
		}
		if got := Spell(share.Words()); got != mnemonic {
			t.Errorf("%q is written again as %q", mnemonic, got)
		}
		shares = append(shares, share)
	}
	return Combine(t.Context(), shares, passphrase)
}

func TestTheStandardsVectors(t *testing.T) {
	outside := os.Getenv("RESCATE_OUTSIDE_VAULTS")
	if outside == "" {
		t.Skip("# RESCATE_OUTSIDE_VAULTS names no folder")
	}
	data, err := os.ReadFile(filepath.Join(outside, "../samples/slip39-vectors.json"))
	vaulttest.Must(t, err)
	var file struct {
		Passphrase string
		Vectors    [][4]any
	}
	vaulttest.Must(t, json.Unmarshal(data, &file))
	if len(file.Vectors) != 45 {
		t.Fatalf("there are %d vectors", len(file.Vectors))
	}
	for _, vector := range file.Vectors {
		var mnemonics []string
		for _, mnemonic := range vector[1].([]any) {
			mnemonics = append(mnemonics, mnemonic.(string))
		}
		secret, err := recoverFrom(t, mnemonics, file.Passphrase)
		if want := vector[2]; hex.EncodeToString(secret) != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %x, %v", vector[0], secret, err)
		}
	}
}

func TestTheWordListIsTheStandards(t *testing.T) {
	const want = "bcc4555340332d169718aed8bf31dd9d5248cb7da6e5d355140ef4f1e601eec3"
	if got := fmt.Sprintf("%x", sha256.Sum256([]byte(wordList))); got != want {
		t.Errorf("its SHA-256 is %s", got)
	}
	for i, word := range allWords() {
		if found, isFound := Find(word[:4]); !isFound || int(found) != i {
			t.Errorf("four letters of %s give %s", word, found)
		}
	}
	for _, typed := range []string{"", "aca", "academix", "zeros", "zzzz"} {
		if found, isFound := Find(typed); isFound {
			t.Errorf("%q gives %s", typed, found)
		}
	}
}

func TestExactlyTheSubsetsOfTheThresholdsSizeGiveTheSecret(t *testing.T) {
	secret := vaulttest.Noise(vaulttest.Random(1), 16)
	for _, rule := range [][2]int{{2, 2}, {2, 3}, {3, 5}} {
		shares, err := Split(t.Context(), secret, rule[0], rule[1])
		vaulttest.Must(t, err)
		for subset := range uint(1) << len(shares) {
			var mnemonics []string
			for i, share := range shares {
				if subset>>i&1 == 1 {
					mnemonics = append(mnemonics, Spell(share.Words()))
				}
			}
			got, err := recoverFrom(t, mnemonics, "")
			if isEnough := bits.OnesCount(subset) == rule[0]; bytes.Equal(got, secret) != isEnough {
				t.Errorf("%v, subset %b: got %x, %v", rule, subset, got, err)
			}
		}
	}
}

func TestTwoSplitsOfOneSecretShareNoValue(t *testing.T) {
	secret := make([]byte, 16)
	first, err := Split(t.Context(), secret, 2, 3)
	vaulttest.Must(t, err)
	second, err := Split(t.Context(), secret, 2, 3)
	vaulttest.Must(t, err)
	for i := range first {
		if bytes.Equal(first[i].Value, second[i].Value) {
			t.Errorf("share %d is not random", i)
		}
	}
	second[1].Set = first[0].Set
	if _, err := Combine(t.Context(), []Share{first[0], second[1]}, ""); !errors.Is(err, ErrDigest) {
		t.Errorf("a mix of both gives %v", err)
	}
}

func TestARuleOutsideTheStandardIsRefused(t *testing.T) {
	for _, rule := range [][2]int{{1, 3}, {4, 3}, {2, 17}} {
		if _, err := Split(t.Context(), make([]byte, 16), rule[0], rule[1]); !errors.Is(err, ErrCount) {
			t.Errorf("%v gives %v", rule, err)
		}
	}
}

func TestOneWrongWordIsLocatedAndTwoAreNot(t *testing.T) {
	random := vaulttest.Random(2)
	set := Set{Identifier: 12345, IsExtendable: true, GroupThreshold: 1, GroupCount: 1}
	right := Share{Set: set, MemberThreshold: 2, Value: vaulttest.Noise(random, 16)}.Words()
	for i := range right {
		typed := slices.Clone(right)
		typed[i] ^= Word(1 + random.IntN(wordCount-1))
		if at, isFound := WrongWord(typed); !isFound || at != i {
			t.Errorf("word %d is wrong, and it points at %d, %v", i, at, isFound)
		}
		typed[(i+7)%len(typed)] ^= Word(1 + random.IntN(wordCount-1))
		if at, isFound := WrongWord(typed); isFound {
			t.Errorf("two words are wrong, and it points at %d", at)
		}
	}
}
