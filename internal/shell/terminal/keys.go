package terminal

import (
	"bytes"
	"context"
	"errors"
	"io"
	"unicode/utf8"
)

const (
	ctrlC     = 0x03
	ctrlD     = 0x04
	ctrlH     = 0x08
	ctrlU     = 0x15
	ctrlW     = 0x17
	escape    = 0x1b
	backspace = 0x7f
)

// keys reads one byte at a time, so that it takes nothing that is meant for the next program.
type keys struct{ from io.Reader }

// next takes the end of the input for a cancellation.
func (k keys) next() (byte, error) {
	var key [1]byte
	_, err := io.ReadFull(k.from, key[:])
	if errors.Is(err, io.EOF) {
		return 0, context.Canceled
	}
	return key[0], err
}

// line reads a line that the terminal has edited.
func (k keys) line() (string, error) {
	var line []byte
	for {
		key, err := k.next()
		if err != nil {
			return "", err
		}
		if key == '\n' {
			return string(bytes.TrimSuffix(line, []byte("\r"))), nil
		}
		line = append(line, key)
	}
}

// secret reads a line from a terminal in raw mode.
func (k keys) secret() (string, error) {
	var line []byte
	for {
		key, err := k.next()
		if key == escape {
			key, err = k.afterEscape()
		}
		switch {
		case err != nil:
			return "", err
		case key == '\r', key == '\n':
			return string(line), nil
		case key == ctrlC, key == ctrlD && len(line) == 0:
			return "", context.Canceled
		case key == backspace, key == ctrlH:
			_, size := utf8.DecodeLastRune(line)
			line = line[:len(line)-size]
		case key == ctrlU:
			line = line[:0]
		case key == ctrlW:
			line = withoutLastWord(line)
		case key >= ' ', key == '\t':
			line = append(line, key)
		}
	}
}

func withoutLastWord(line []byte) []byte {
	line = bytes.TrimRight(line, " ")
	return line[:bytes.LastIndexByte(line, ' ')+1]
}

// afterEscape skips what an arrow or a function key sends, and returns the key that follows.
func (k keys) afterEscape() (byte, error) {
	key, err := k.next()
	if key == '[' || key == 'O' {
		key, err = k.next()
		for err == nil && key >= ' ' && key < '@' { // parameters, up to the final byte
			key, err = k.next()
		}
		if err == nil {
			key, err = k.next()
		}
	}
	if key == escape {
		return k.afterEscape()
	}
	return key, err
}
