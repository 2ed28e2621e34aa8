package credential

import (
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// addEncodings adds what a program that mishandled the right text made of it.
func (c *candidates) addEncodings(typed string, credential vault.Credential) {
	first := len(c.list)
	c.addCodePages(typed)
	c.add(text.CP437.Decode([]byte(typed)), fault.Note("slip-code-page-437"))
	if credential != vault.Words {
		c.addMarksOfAFile(typed)
	}
	for i := first; i < len(c.list); i++ {
		c.list[i].EncodingOf = typed
	}
}

func (c *candidates) addCodePages(typed string) {
	for _, page := range text.SystemCodePages {
		encoded, fits := page.Encode(typed)
		switch {
		case !fits:
		case page == text.Windows1252:
			c.add(string(encoded), fault.Note("slip-windows-1252"))
		default:
			c.add(string(encoded), fault.Note("slip-code-page", page.Name))
		}
	}
}

// addMarksOfAFile adds what gpg and openssl read from a passphrase file that was saved on Windows.
func (c *candidates) addMarksOfAFile(typed string) {
	const byteOrderMark = "\ufeff"
	keptCR, keptMark := fault.Note("slip-kept-cr"), fault.Note("slip-kept-mark")
	c.add(typed+"\r", keptCR)
	c.add(byteOrderMark+typed, keptMark)
	c.add(byteOrderMark+typed+"\r", keptMark, keptCR)
}
