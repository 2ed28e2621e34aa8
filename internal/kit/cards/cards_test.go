package cards

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt/slip39"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

// A family has a stick with one vault, and the cards for it.
type family struct {
	cards    []string
	files    vaulttest.Files
	sealName string
}

func newFamily(t *testing.T, rule Rule, keys ...Key) family {
	c := vaulttest.Load(t, "kdbx/v31-everyday")
	cards, keyring, err := Deal(t.Context(), rule)
	vaulttest.Must(t, err)
	if keys == nil {
		keys = []Key{{"a.kdbx", "kdbx", core.Credential{Passphrase: c.Passphrase}}}
	}
	sealed, err := keyring.Seal(t.Context(), keys)
	vaulttest.Must(t, err)
	seal := sealed.File.Sources()[0]
	encrypted, err := io.ReadAll(io.NewSectionReader(seal.Data, 0, seal.Size))
	vaulttest.Must(t, err)
	return family{cards, vaulttest.Files{"a.kdbx": c.Vault[c.Vault.Names()[0]], seal.Name: encrypted}, seal.Name}
}

func (f family) hand(t *testing.T) (*Hand, *core.Vault) {
	found, err := core.Detect(t.Context(), f.files.Sources()...)
	vaulttest.Must(t, err)
	seals := Take(found)
	if len(found.Vaults) != 1 || len(seals) == 0 {
		t.Fatalf("%d vaults and %d seals", len(found.Vaults), len(seals))
	}
	return NewHand(seals), found.Vaults[0]
}

func (f family) open(t *testing.T, cards ...string) error {
	hand, v := f.hand(t)
	if passedOver := hand.AddAll(strings.Join(cards, "\n")); passedOver != nil {
		t.Fatal(passedOver)
	}
	keyring, err := hand.Open(t.Context())
	if err != nil {
		return err
	}
	_, _, err = keyring.Open(t.Context(), v, core.Options{})
	return err
}

func wantFailure(t *testing.T, err error, code string, args ...string) {
	t.Helper()
	if err == nil || fault.NoteOf(err).Code != code || !slices.Equal(fault.NoteOf(err).Args[:len(args)], args) {
		t.Errorf("got %v, want %s %q", err, code, args)
	}
}

func TestEnoughCardsOpenTheVaultAndFewerDoNot(t *testing.T) {
	f := newFamily(t, Rule{3, 4})
	for chosen := 1; chosen < 1<<4; chosen++ {
		var cards []string
		for i, card := range f.cards {
			if chosen>>i&1 == 1 {
				cards = append(cards, card)
			}
		}
		if err := f.open(t, cards...); len(cards) >= 3 {
			vaulttest.Must(t, err)
		} else {
			wantFailure(t, err, "cards-too-few")
		}
	}
}

func TestACardIsTakenAsPeopleTypeIt(t *testing.T) {
	f := newFamily(t, Rule{2, 3})
	var short, numbered strings.Builder
	for i, word := range strings.Fields(f.cards[0]) {
		short.WriteString(strings.ToUpper(word[:4]) + ",")
		numbered.WriteString(string(rune('0'+i%10)) + ". " + word + "\r\n")
	}
	vaulttest.Must(t, f.open(t, short.String(), f.cards[2]))
	vaulttest.Must(t, f.open(t, numbered.String()+f.cards[1]))
}

func TestAWrongCardIsExplainedWithoutItsWords(t *testing.T) {
	f, others := newFamily(t, Rule{2, 3}), newFamily(t, Rule{2, 3})
	for others.sealName == f.sealName {
		others = newFamily(t, Rule{2, 3})
	}
	hand, _ := f.hand(t)
	words := strings.Fields(f.cards[1])
	with := func(changes map[int]string) string {
		changed := slices.Clone(words)
		for at, word := range changes {
			changed[at] = word
		}
		return strings.Join(changed, " ")
	}
	next := func(at int) string {
		word, _ := slip39.Find(words[at])
		return (word ^ 1).String()
	}
	vaulttest.Must(t, hand.Add(f.cards[0]))
	wantFailure(t, hand.Add(f.cards[0]), "card-repeated", "1")
	wantFailure(t, hand.Add(others.cards[1]), "card-of-other-set")
	wantFailure(t, hand.Add(with(map[int]string{6: "zzzz"})), "card-word-unknown", "7")
	wantFailure(t, hand.Add(with(map[int]string{11: next(11)})), "card-word-wrong", "12")
	wantFailure(t, hand.Add(with(map[int]string{5: next(5), 9: next(9)})), "card-words-wrong")
	wantFailure(t, hand.Add(with(map[int]string{3: ""})), "card-word-count", "19", "20")
	if hand.Lacking() != 1 || hand.Add(f.cards[1]) != nil || hand.Lacking() != 0 {
		t.Errorf("%d cards are lacking", hand.Lacking())
	}
}

func TestARenamedVaultOpensAndOneWithANewPassphraseDoesNot(t *testing.T) {
	right := core.Credential{Passphrase: vaulttest.Load(t, "kdbx/v31-everyday").Passphrase}
	old := Key{"a.kdbx", "kdbx", core.Credential{Passphrase: "an older one"}}
	renamed := newFamily(t, Rule{2, 2}, old, Key{"b.kdbx", "kdbx", right})
	vaulttest.Must(t, renamed.open(t, renamed.cards...))
	changed := newFamily(t, Rule{2, 2}, old)
	wantFailure(t, changed.open(t, changed.cards...), "cards-lack-key", "a.kdbx")
}

func TestASealKeepsAnyBytes(t *testing.T) {
	keys := []Key{
		{"a", "kdbx", core.Credential{Passphrase: "a\xf1o\x00\n", KeyFile: []byte{0, 255}}},
		{"b", "kdbx", core.Credential{Passphrase: "otpauth://totp/a?secret=GEZDGNBV <\u2028>"}},
	}
	f := newFamily(t, Rule{2, 2}, keys...)
	hand, _ := f.hand(t)
	hand.AddAll(strings.Join(f.cards, " "))
	keyring, err := hand.Open(t.Context())
	vaulttest.Must(t, err)
	for i, key := range keyring.keys {
		if key.Passphrase != keys[i].Passphrase || !bytes.Equal(key.KeyFile, keys[i].KeyFile) {
			t.Errorf("got %+v", key)
		}
	}
}

func TestADamagedSealIsRepairedOrItsTwinIsUsed(t *testing.T) {
	f := newFamily(t, Rule{2, 2})
	whole := f.files[f.sealName]
	flipped := bytes.Clone(whole)
	flipped[len(flipped)-30] ^= 1
	f.files[f.sealName] = flipped
	vaulttest.Must(t, f.open(t, f.cards...))

	f.files[f.sealName] = whole[:len(whole)-40]
	wantFailure(t, f.open(t, f.cards...), "seal-damaged")
	f.files["twin/"+f.sealName] = whole
	vaulttest.Must(t, f.open(t, f.cards...))
}

func TestOnlyARuleThatNeedsSeveralCardsIsTaken(t *testing.T) {
	for _, spelling := range []string{"", "2", "1-of-3", "4-of-3", "2-of-17", "2-of-3x", "-2-of-3"} {
		if _, err := ParseRule(spelling); vault.KindOf(err) != vault.Usage {
			t.Errorf("%q gives %v", spelling, err)
		}
	}
}

func TestAPhraseOfOtherWordsIsNotTakenForACard(t *testing.T) {
	phrase := vaulttest.Load(t, "selvum/ios-pbkdf2").Passphrase
	if LookLikeCards(phrase+" "+phrase) || !LookLikeCards(newFamily(t, Rule{2, 2}).cards[0]) {
		t.Error("it cannot tell them apart")
	}
}
