package inside

import (
	"bytes"
	"context"
	"strings"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
)

// Text returns all that a vault holds, where that is one small text file.
func Text(ctx context.Context, opened *core.Opened) (content string, isText bool) {
	if len(opened.Entries) > 0 || len(opened.Files) != 1 {
		return "", false
	}
	return TextOf(ctx, opened.Files[0])
}

// TextOf returns a file's content, where that is a small text.
func TextOf(ctx context.Context, file vault.File) (content string, isText bool) {
	if file.Size > limit.SmallText {
		return "", false
	}
	var stored bytes.Buffer
	if file.Data.Copy(ctx, &stored) != nil { // saving it says why
		return "", false
	}
	decoded := text.Decode(stored.Bytes())
	if !utf8.Valid(decoded) && !mayBeWindowsText(decoded) {
		return "", false
	}
	content = strings.ReplaceAll(text.Windows1252.UnlessUTF8(decoded), "\r\n", "\n")
	isMarkup := strings.HasPrefix(content, "%PDF") || strings.HasPrefix(content, `{\rtf`)
	return content, content != "" && !isMarkup && text.SoundLength([]byte(content)) == len(content)
}

// mayBeWindowsText takes a few accents among plain letters, as Notepad once saved them.
func mayBeWindowsText(data []byte) bool {
	accents := 0
	for _, b := range data {
		accents += int(b >> 7)
	}
	return accents <= len(data)/8
}
