package text

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// A CodePage is the characters of the bytes from 0x80 on. Where it ends early, Latin-1 goes on.
type CodePage string

// The code pages of Western Windows, and of its console in America and in Europe.
const (
	Latin1      CodePage = ""
	Windows1252 CodePage = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ"
	CP437       CodePage = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
		"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0"
	CP850 CodePage = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐" +
		"└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0"
)

func (p CodePage) upperHalf() []rune {
	upper := []rune(p)
	for len(upper) < 0x80 {
		upper = append(upper, rune(0x80+len(upper)))
	}
	return upper
}

// Encode writes a question mark for each character that the code page lacks, as Windows does.
func (p CodePage) Encode(s string) (encoded []byte, fits bool) {
	upper := p.upperHalf()
	fits = true
	for _, r := range s {
		if r < utf8.RuneSelf {
			encoded = append(encoded, byte(r))
		} else if at := slices.Index(upper, r); at >= 0 {
			encoded = append(encoded, byte(0x80+at))
		} else {
			encoded = append(encoded, '?')
			fits = false
		}
	}
	return encoded, fits
}

// Decode returns the text that data is in the code page.
func (p CodePage) Decode(data []byte) string {
	upper := p.upperHalf()
	var out strings.Builder
	for _, b := range data {
		if b < utf8.RuneSelf {
			out.WriteByte(b)
		} else {
			out.WriteRune(upper[b-0x80])
		}
	}
	return out.String()
}

// UnlessUTF8 is Decode, but takes valid UTF-8 as it is.
func (p CodePage) UnlessUTF8(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	return p.Decode(data)
}
