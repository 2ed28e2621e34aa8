package pgp

import (
	"bytes"
	"encoding/base64"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/repair"
)

const slotSize = 14 // in a message from locked

func stored(t *testing.T, file *input.File) []byte {
	data, err := file.ReadAll()
	vaulttest.Must(t, err)
	return data
}

// wantText opens a message as detection would, and returns its warnings.
func wantText(t *testing.T, data []byte) []vault.Note {
	t.Helper()
	file := input.FromBytes("a.gpg", data)
	if !Sniff(format.ParseHead(file.Head())) {
		t.Fatal("it is not recognised")
	}
	v, err := Describe(file)
	vaulttest.Must(t, err)
	key := vaulttest.Key("right")
	key.IsGuess = true // which gets the strictest test
	read, err := v.Unlock(t.Context(), key)
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{})
	vaulttest.Must(t, err)
	var text bytes.Buffer
	vaulttest.Must(t, contents.Files[0].Data.Copy(t.Context(), &text))
	if text.String() != "text" {
		t.Errorf("got %q", &text)
	}
	return contents.Warnings
}

func TestPaddingAndMarkersMayStandAnywhere(t *testing.T) {
	text := []byte("\xcb\x0bb\x01n\x00\x00\x00\x00text")
	message := stored(t, locked("right", text))
	for kind, each := range map[string]string{
		"marker":        "\xca\x03PGP",
		"old marker":    "\xa8\x03PGP",
		"empty padding": "\xd5\x00",
		"two paddings":  "\xd5\x02ab\xd5\x01c",
		"long padding":  "\xd5\xc1\x00" + strings.Repeat("p", 448),
		"large padding": "\xd5\xff\x00\x01\x00\x00" + strings.Repeat("p", 1<<16),
	} {
		filler := []byte(each)
		armored := base64.StdEncoding.EncodeToString(slices.Concat(filler, message, filler))
		places := map[string][]byte{
			"first":    slices.Concat(filler, message),
			"between":  slices.Concat(message[:slotSize], filler, message[slotSize:]),
			"last":     slices.Concat(message, filler),
			"in armor": []byte(armorStart + "\n\n" + armored + "\n-----END PGP MESSAGE-----\n"),
		}
		if len(filler) < 16 {
			places["inside"] = stored(t, locked("right", slices.Concat(filler, text, filler)))
		}
		for place, data := range places {
			t.Run(kind+" "+place, func(t *testing.T) {
				if warnings := wantText(t, data); warnings != nil {
					t.Errorf("got %v", warnings)
				}
			})
		}
	}
}

func TestWhatOnlyStartsAsPaddingIsNotPassedOver(t *testing.T) {
	message := stored(t, locked("right", []byte(literal+"text")))
	warnings := wantText(t, append(message, "\xd5\x01p\xd5\x09cut"...))
	if vaulttest.Codes(warnings) != "trailing-bytes" || warnings[0].Args[1] != "5" {
		t.Errorf("got %v", warnings)
	}
	noise := append([]byte("\xd5\xc1\x00"), vaulttest.Noise(vaulttest.Random(1), 999)...)
	if v, err := Describe(input.FromBytes("vault.dat", noise)); v != nil || err != nil {
		t.Errorf("noise is taken for a message: %v", err)
	}
}
