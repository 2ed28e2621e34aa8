package pgp

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"rescate/internal/text"
)

const (
	armorStart   = "-----BEGIN PGP MESSAGE-----"
	sumGenerator = 0x1864cfb
	sumSize      = 3
)

func isArmored(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head), []byte(armorStart)) }

// armor decodes base64 as it is read. A byte that is no letter keeps its place, so damage stays where it is.
type armor struct {
	lines     *bufio.Reader
	isInBody  bool
	isMidLine bool
	letters   []byte // fewer than four, from earlier lines
	decoded   []byte
	err       error

	isSummed  bool
	sum       uint32
	statedSum []byte // nil where there is none
}

func newArmor(lines *bufio.Reader, isSummed bool) *armor {
	const initialSum = 0xb704ce
	return &armor{lines: lines, isSummed: isSummed, sum: initialSum}
}

func (a *armor) Read(into []byte) (int, error) {
	for len(a.decoded) == 0 && a.err == nil {
		a.readLine()
	}
	if len(a.decoded) == 0 {
		return 0, a.err
	}
	n := copy(into, a.decoded)
	a.decoded = a.decoded[n:]
	return n, nil
}

func (a *armor) readLine() {
	startsLine := !a.isMidLine
	stored, err := a.lines.ReadSlice('\n')
	a.isMidLine = errors.Is(err, bufio.ErrBufferFull)
	if !a.isMidLine {
		a.err = err
	}
	line := bytes.TrimSpace(stored)
	isMark := bytes.HasPrefix(line, []byte("-----"))
	switch {
	case len(line) == 0, !a.isInBody && (isMark || bytes.Contains(line, []byte(": "))):
	case isMark:
		a.err = io.EOF
	case startsLine && len(line) == len("=ABCD") && line[0] == '=':
		a.statedSum = text.DamagedBase64(line[1:], text.Base64Standard)
	default:
		a.isInBody = true
		a.letters = append(a.letters, line...)
	}
	whole := len(a.letters) &^ 3
	if a.err != nil {
		whole = len(a.letters)
	}
	a.decoded = text.DamagedBase64(a.letters[:whole], text.Base64Standard)
	a.letters = append(a.letters[:0], a.letters[whole:]...)
	if a.isSummed {
		a.addToSum(a.decoded)
	}
}

// addToSum is the CRC-24 of RFC 9580, section 6.1.
func (a *armor) addToSum(data []byte) {
	for _, b := range data {
		a.sum ^= uint32(b) << 16
		for range 8 {
			a.sum <<= 1
			if a.sum>>24 != 0 {
				a.sum ^= sumGenerator
			}
		}
	}
}

// failsItsSum counts once all has been read.
func (a *armor) failsItsSum() bool {
	sum := []byte{byte(a.sum >> 16), byte(a.sum >> 8), byte(a.sum)}
	return a.isSummed && a.statedSum != nil && !bytes.Equal(a.statedSum, sum)
}
