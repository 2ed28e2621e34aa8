package credential

import (
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// addEncodings adds what a program that mishandled accents made of the right text.
func (c *candidates) addEncodings(typed string) {
	first := len(c.list)
	if encoded, fits := text.Windows1252.Encode(typed); fits {
		c.add(string(encoded), fault.Note("slip-windows-1252"))
	}
	c.add(text.CP437.Decode([]byte(typed)), fault.Note("slip-code-page-437"))
	for i := first; i < len(c.list); i++ {
		c.list[i].IsEncoding = true
	}
}
