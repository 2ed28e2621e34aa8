package text

import (
	"encoding/hex"
	"slices"
	"testing"
)

// The bytes are those that Python's codecs give.
func TestEachSystemCodePageStoresItsLanguage(t *testing.T) {
	tests := []struct{ page, text, stored string }{
		{"Windows-1252", "año €", "61f16f2080"},
		{"CP850", "año Ø", "61a46f209d"},
		{"CP437", "año ₧", "61a46f209e"},
		{"Windows-1250", "łódź", "b3f3649f"},
		{"CP852", "łódź", "88a264ab"},
		{"Windows-1251", "берёза", "e1e5f0b8e7e0"},
		{"CP866", "берёза", "a1a5e0f1a7a0"},
		{"Windows-1253", "κλειδί", "eaebe5e9e4df"},
		{"Windows-1254", "şığ", "fefdf0"},
		{"Windows-1255", "מפתח", "eef4fae7"},
		{"Windows-1256", "مفتاح", "e3ddcac7cd"},
		{"Windows-1257", "ąžuolas", "e0fe756f6c6173"},
		{"Windows-1258", "đưa", "f0fd61"},
		{"CP932", "ひみつの鍵①", "82d082dd82c282cc8cae8740"},
		{"GBK", "钥匙", "d4bfb3d7"},
	}
	for _, test := range tests {
		at := slices.IndexFunc(SystemCodePages, func(p CodePage) bool { return p.Name == test.page })
		stored, fits := SystemCodePages[at].Encode(test.text)
		if !fits || hex.EncodeToString(stored) != test.stored {
			t.Errorf("%s: got %x, %t", test.page, stored, fits)
		}
		if back := SystemCodePages[at].Decode(stored); back != test.text {
			t.Errorf("%s: read back as %q", test.page, back)
		}
	}
	if len(tests) != len(SystemCodePages) {
		t.Error("a code page has no row")
	}
}

func TestVietnameseTonesAreStoredAfterTheirVowels(t *testing.T) {
	if stored, fits := windows1258.Encode("Việt ở"); !fits || string(stored) != "Vi\xea\xf2t \xf5\xd2" {
		t.Errorf("got %x, %t", stored, fits)
	}
}

func TestACharacterThatACodePageLacksBecomesAQuestionMark(t *testing.T) {
	for _, page := range SystemCodePages {
		if got, fits := page.Encode("a🔑\xffb"); fits || string(got) != "a??b" {
			t.Errorf("%s: got %q, %t", page.Name, got, fits)
		}
	}
}

func TestDecodingLosesNoByte(t *testing.T) {
	for _, page := range []CodePage{Latin1, Windows1252, CP437} {
		seen := map[string]bool{}
		for value := range 256 {
			seen[page.Decode([]byte{byte(value)})] = true
		}
		if len(seen) != 256 {
			t.Errorf("%s reads only %d characters", page.Name, len(seen))
		}
	}
}

func TestAKanjiWithTwoCodesIsStoredAsWindowsDoes(t *testing.T) {
	if stored, fits := cp932.Encode("髙橋"); !fits || string(stored) != "\xfb\xfc\x8b\xb4" {
		t.Errorf("got %x, %t", stored, fits)
	}
}
