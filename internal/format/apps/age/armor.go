package age

import (
	"bytes"
	"encoding/base64"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/repair"
	"rescate/internal/text"
)

const (
	armorStart = "-----BEGIN AGE ENCRYPTED FILE-----"
	armorEnd   = "-----END AGE ENCRYPTED FILE-----"
	lineSize   = 64
)

// armor reads base64 in lines of 64 at any offset. The library's reader stops at the first damage.
type armor struct {
	file       *input.File
	start, end int64 // of the lines, less the last line end
	lineEnd    []byte
	letters    int64 // less any padding

	warnings []vault.Note
	clues    []repair.Clue
}

func readArmor(file *input.File) (*armor, error) {
	head := file.Head()
	afterMark := bytes.Index(head, []byte(armorStart)) + len(armorStart)
	a := &armor{file: file, lineEnd: []byte("\n")}
	if bytes.HasPrefix(head[afterMark:], []byte("\r\n")) {
		a.lineEnd = []byte("\r\n")
	}
	a.start = min(int64(afterMark+len(a.lineEnd)), file.Size)

	// Of a larger file only the end is looked at now. Its tags find the rest.
	const mostChecked = 16 << 20
	from := a.start + max(file.Size-mostChecked, 0)/a.stride()*a.stride()
	lines := make([]byte, file.Size-from)
	if err := file.Fill(lines, from); err != nil {
		return nil, err
	}
	lines, rest, hasEnd := bytes.Cut(lines, []byte(armorEnd))
	if len(bytes.TrimSpace(rest)) > 0 {
		a.warnings = format.TrailingBytes(file, file.Size-int64(len(rest)))
	}
	lines = bytes.TrimRight(lines, "\r\n")
	a.end = from + int64(len(lines))
	padding := int64(len(lines) - len(bytes.TrimRight(lines, "=")))
	size := a.end - a.start
	a.letters = max(size/a.stride()*lineSize+min(size%a.stride(), lineSize)-padding, 0)

	bad := a.firstBadLine(lines)
	if bad < len(lines) || !hasEnd || (a.letters+padding)%4 != 0 {
		at := from + int64(min(bad, max(len(lines)-lineSize, 0)))
		line := repair.Span{Start: at, End: at + 2*a.stride()}
		isCut := !hasEnd && !bytes.Contains(lines[max(len(lines)-len(armorEnd)-1, 0):], []byte("---"))
		a.clues = []repair.Clue{{Near: repair.At(line), IsLarge: isCut || repair.HasHole(lines)}}
	}
	return a, nil
}

func (a *armor) stride() int64 { return int64(lineSize + len(a.lineEnd)) }

// firstBadLine returns the offset of the first line that is too long, or too short and not the last.
func (a *armor) firstBadLine(lines []byte) int {
	for at := 0; at < len(lines); at += int(a.stride()) {
		line := lines[at:min(at+lineSize, len(lines))]
		after := lines[at+len(line):]
		if bytes.ContainsAny(line, " \r\n") || len(after) > 0 && !bytes.HasPrefix(after, a.lineEnd) {
			return at
		}
	}
	return len(lines)
}

func (a *armor) offsetOf(letter int64) int64 {
	return a.start + letter/lineSize*a.stride() + letter%lineSize
}

func (a *armor) binary() *input.File {
	return &input.File{Source: vault.Source{Name: a.file.Name, Size: a.letters * 3 / 4, Data: a}}
}

// ReadAt decodes the whole lines under a range.
func (a *armor) ReadAt(p []byte, offset int64) (int, error) {
	const decodedLine = lineSize / 4 * 3
	from := a.start + offset/decodedLine*a.stride()
	to := a.start + ((offset+int64(len(p)))/decodedLine+1)*a.stride()
	lines := make([]byte, max(min(to, a.end)-from, 0))
	if err := a.file.Fill(lines, from); err != nil {
		return 0, err
	}
	letters := lines[:0]
	for line := range slices.Chunk(lines, int(a.stride())) {
		letters = append(letters, line[:min(len(line), lineSize)]...)
	}
	decoded, err := base64.StdEncoding.AppendDecode(nil, letters)
	if err != nil || len(decoded) < len(letters)/4*3-2 {
		decoded = text.DamagedBase64(letters, text.Base64Standard)
	}
	n := copy(p, decoded[min(offset%decodedLine, int64(len(decoded))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}
