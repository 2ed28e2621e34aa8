package credential

import (
	"slices"

	"rescate/internal/outcome/fault"
)

// The characters of the bytes from 0x80 on: all of code page 437's, and those in which Windows-1252 is not Latin-1.
const (
	upper437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
		"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0"
	upper1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ"
)

// addEncodings adds what a program that mishandled accents made of the right text.
func (c *candidates) addEncodings(typed string) {
	first := len(c.list)
	if encoded, fits := inWindows1252(typed); fits {
		c.add(encoded, fault.Note("slip-windows-1252"))
	}
	c.add(misreadAs437(typed), fault.Note("slip-code-page-437"))
	for i := first; i < len(c.list); i++ {
		c.list[i].IsEncoding = true
	}
}

func inWindows1252(s string) (encoded string, fits bool) {
	upper := []rune(upper1252)
	var out []byte
	for _, r := range s {
		if at := slices.Index(upper, r); at >= 0 {
			r = rune(0x80 + at)
		}
		if r > 0xff {
			return "", false
		}
		out = append(out, byte(r))
	}
	return string(out), true
}

func misreadAs437(s string) string {
	upper := []rune(upper437)
	var out []rune
	for _, b := range []byte(s) {
		if b < 0x80 {
			out = append(out, rune(b))
		} else {
			out = append(out, upper[b-0x80])
		}
	}
	return string(out)
}
