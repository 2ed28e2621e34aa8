package cloud

import (
	"bytes"
	"unicode/utf8"

	"rescate/internal/text"
)

// marks are what kinds of file have at some offset, the more telling first.
var marks = []struct {
	at              int
	mark, extension string
}{
	{0, "\xff\xd8\xff", "jpg"}, {0, "\x89PNG", "png"}, {0, "GIF8", "gif"}, {8, "WEBP", "webp"},
	{0, "II*\x00", "tif"}, {0, "MM\x00*", "tif"}, {4, "ftyphei", "heic"}, {4, "ftypavif", "avif"},
	{4, "ftypqt", "mov"}, {4, "ftypM4A", "m4a"}, {4, "ftyp", "mp4"}, {0, "\x1aE\xdf\xa3", "mkv"}, {8, "AVI ", "avi"},
	{0, "ID3", "mp3"}, {0, "OggS", "ogg"}, {0, "fLaC", "flac"}, {8, "WAVE", "wav"},
	{0, "%PDF", "pdf"}, {0, `{\rtf`, "rtf"}, {0, "\xd0\xcf\x11\xe0", "doc"}, {0, "SQLite format 3", "sqlite"},
	{0, "\x03\xd9\xa2\x9a\x67", "kdbx"}, {0, "<?xml", "xml"},
	{0, "\x1f\x8b\x08", "gz"}, {0, "7z\xbc\xaf", "7z"}, {0, "Rar!", "rar"},
}

// inZIP are the names by which documents differ from other archives.
var inZIP = [][2]string{
	{"word/", "docx"}, {"xl/", "xlsx"}, {"ppt/", "pptx"}, {"application/epub+zip", "epub"},
	{"opendocument.text", "odt"}, {"opendocument.spreadsheet", "ods"}, {"opendocument.presentation", "odp"},
}

// extensionOf names the kind of a file that begins with start. It never names one that a system would run.
func extensionOf(start []byte) string {
	for _, m := range marks {
		if len(start) > m.at && bytes.HasPrefix(start[m.at:], []byte(m.mark)) {
			return m.extension
		}
	}
	if bytes.HasPrefix(start, []byte("PK\x03\x04")) {
		return extensionOfZIP(start)
	}
	const cutCharacter = utf8.UTFMax - 1
	isText := len(bytes.ToValidUTF8(start, nil)) >= len(start)-cutCharacter && !bytes.Contains(start, []byte{0})
	if len(start) > 0 && isText || text.NeedsDecoding(start) {
		return "txt"
	}
	return "bin"
}

func extensionOfZIP(start []byte) string {
	isDocument := bytes.Contains(start, []byte("[Content_Types].xml")) || bytes.Contains(start, []byte("mimetype"))
	for _, kind := range inZIP {
		if isDocument && bytes.Contains(start, []byte(kind[0])) {
			return kind[1]
		}
	}
	return "zip"
}
