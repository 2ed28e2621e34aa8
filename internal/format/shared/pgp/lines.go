package pgp

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"rescate/internal/format/shared/holed"
	"rescate/internal/repair"
	"rescate/internal/text"
)

// armorLines is an armored message in memory, whose lines are taken to be as long as its first.
type armorLines struct {
	text    []byte
	start   int64 // of the first letter
	width   int64 // in letters
	lineEnd string
}

// linesOf reports false if there is no whole line of letters.
func linesOf(armored []byte) (_ armorLines, isFound bool) {
	a := armorLines{text: armored}
	for line := range bytes.Lines(armored) {
		letters := bytes.TrimRight(line, "\r\n")
		if len(letters) > 0 && areLetters(letters) {
			a.width = int64(len(letters))
			a.lineEnd = string(line[len(letters):])
			return a, a.lineEnd != ""
		}
		a.start += int64(len(line))
	}
	return a, false
}

func areLetters(line []byte) bool {
	return !bytes.ContainsFunc(line, func(r rune) bool { return !strings.ContainsRune(text.Base64Standard, r) })
}

func (a armorLines) stride() int64 { return a.width + int64(len(a.lineEnd)) }

func (a armorLines) offsetOf(letter int64) int64 {
	return a.start + letter/a.width*a.stride() + letter%a.width
}

func (a armorLines) lettersBefore(offset int64) int64 {
	offset = max(offset-a.start, 0)
	return offset/a.stride()*a.width + min(offset%a.stride(), a.width)
}

func (a armorLines) decode() (data []byte, read *armor) {
	read = newArmor(bufio.NewReader(bytes.NewReader(a.text)), true)
	data, _ = io.ReadAll(read) // reading from memory cannot fail
	return data, read
}

// packets puts the line ends back into the holes, so that the letters after a hole keep their places.
func (a armorLines) packets() damaged {
	holes := holed.In(a.text)
	line := strings.Repeat("A", int(a.width)) + a.lineEnd
	a.text = bytes.Clone(a.text)
	for _, hole := range holes {
		for at := max(hole.Start, a.start); at < hole.End; at++ {
			a.text[at] = line[(at-a.start)%a.stride()]
		}
	}
	data, _ := a.decode()
	inBytes := func(hole repair.Span) repair.Span {
		return repair.Span{Start: a.lettersBefore(hole.Start) * 3 / 4, End: (a.lettersBefore(hole.End)*3 + 3) / 4}
	}
	return damaged{data: data, holes: holed.Moved(holes, len(data), inBytes)}
}
