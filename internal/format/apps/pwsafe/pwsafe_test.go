package pwsafe

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

func TestTheModelIsFilled(t *testing.T) {
	const name = "Caja%20%C3%91and%C3%BA"
	const link = "otpauth://totp/" + name + ":?secret=MW6VRDLIH657PXDFSRBCRP2W7X43OPDG&issuer=" + name
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "pwsafe/history-and-attachment")), `
login Money/Cards/Caja Ñandú [`+link+`]
	username="inés"
	*password="now-Kx81€"
	url="https://caja.example/"
	email="ines@example.org"
	*otp="`+link+`"
	notes="first line\r\nsegunda línea"
login Money/Cards/Caja Ñandú [history]
	*password="año-viejo-1"
login Money/Cards/Caja Ñandú [history]
	*password="older-2"
login Exactly 11b
	*password="twelve bytes"
	*Field 0xDF="a field of no known type"
	+scan.bin`)
}

func TestAliasesShortcutsAndCustomFields(t *testing.T) {
	const id = "0123456789abcdef"
	const custom = "010003PIN0200044711" + "0300011" + "000000" + "010001a020001b"
	inHex := hex.EncodeToString([]byte(id))
	vaulttest.WantOutline(t, contentsOf([]record{
		recordOf("Base", map[byte]string{typeUUID: id, typeGroup: `a\.b.c`, 0x04: "wren", typePassword: "heron"}),
		recordOf("Alias", map[byte]string{typePassword: "[[" + inHex + "]]"}),
		recordOf("Shortcut", map[byte]string{typePassword: "[~" + inHex + "~]"}),
		recordOf("Custom", map[byte]string{typeCustomFields: custom}),
	}, budget.Separate()), `
login a.b/c/Base
	username="wren"
	*password="heron"
login Alias
	*password="heron"
login Shortcut
	username="wren"
	*password="heron"
login Custom
	*PIN="4711"
	a="b"`)
}

func TestTheLengthOfAnOldPasswordCountsCharactersOrUTF16Units(t *testing.T) {
	const start, written = "10302", "5f000000"
	for _, history := range []string{
		start + written + "0003a🔑b" + written + "0002c🔑",
		start + written + "0004a🔑b" + written + "0003c🔑",
	} {
		vaulttest.WantOutline(t, contentsOf([]record{recordOf("A", map[byte]string{typeHistory: history})},
			budget.Separate()), `
login A
login A [history]
	*password="a🔑b"
login A [history]
	*password="c🔑"`)
	}
}

func FuzzPasswordSafe(f *testing.F) {
	read := func(t *testing.T, plain []byte) {
		vaulttest.ReadFiles(t.Context(), t, contentsOf(split(plain).records, budget.Separate()))
	}
	end := endOfRecord + strings.Repeat("x", 11)
	seed := end + "\x0b\x00\x00\x00\x0f10101000000" + end
	vaulttest.Fuzz(f, Format, []string{"pwsafe/history-and-attachment"}, read, seed)
}

func TestAChangeThatPassesTheMACLiesInABlockThatIsKnownToBeWeak(t *testing.T) {
	c := vaulttest.Load(t, "pwsafe/history-and-attachment")
	data := c.Vault[c.Vault.Names()[0]]
	l := &locked{wrappedKeys: data[72:136], iv: data[136:headerSize]}
	l.kdf = crypt.RepeatedSHA256{Salt: data[4:36], Rounds: format.LittleEndian(data[36:]).Uint(4)}
	stretched, err := l.kdf.Key(t.Context(), vaulttest.Remembered, []byte(c.Passphrase))
	vaulttest.Must(t, err)
	decrypt := crypt.TwofishCBC(l.unwrapKeys(stretched).cipher)
	ciphertext := bytes.Clone(data[headerSize : len(data)-trailerSize])
	sound := split(decrypt(l.iv, ciphertext))

	passed := 0
	for at := 4; at < len(ciphertext); at += blockSize { // each changes the type of a field in the next block
		for mask := range byte(255) {
			ciphertext[at] ^= mask + 1
			changed := split(decrypt(l.iv, ciphertext))
			ciphertext[at] ^= mask + 1
			if !changed.isSound || !bytes.Equal(changed.mac(nil), sound.mac(nil)) {
				continue
			}
			passed++
			isHere := func(w repair.Weak) bool { return w.Start == int64(headerSize+at-4) && w.Bits <= 16 }
			if !slices.ContainsFunc(changed.weakBlocks(), isHere) {
				t.Fatalf("a change at %d passes", headerSize+at)
			}
		}
	}
	if passed == 0 {
		t.Error("no change passed, so nothing was tested")
	}
}
