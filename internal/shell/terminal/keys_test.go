package terminal

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestASecretIsEditedByCharacter(t *testing.T) {
	for typed, want := range map[string]string{
		"mañ\x7fno\r":                   "mano",
		"mañ\bno\r":                     "mano",
		"a金🔑\x7f\x7fb\n":                "ab",
		"\x7f\x7fa\r":                   "a",
		"wrong\x15right\r":              "right",
		"one twoo \x17two\r":            "one two",
		"a\x1b[D\x1b[1;5C\x1bOPb\r":     "ab",
		"\x1b[200~ a\tb \x1b[201~\r":    " a\tb ",
		"a\x1bb\x1b\r":                  "ab",
		"a\x04b\r":                      "ab",
		"latin \xf1\x7f\xe9\r":          "latin \xe9",
		strings.Repeat("x", 9e3) + "\r": strings.Repeat("x", 9e3),
	} {
		if got, err := (keys{strings.NewReader(typed)}).secret(); got != want || err != nil {
			t.Errorf("%q gave %q, %v", typed, got, err)
		}
	}
}

func TestCtrlCAndTheEndOfInputCancel(t *testing.T) {
	for _, typed := range []string{"abc\x03\r", "\x04\r", "no line end", "\x1b["} {
		if got, err := (keys{strings.NewReader(typed)}).secret(); got != "" || !errors.Is(err, context.Canceled) {
			t.Errorf("%q gave %q, %v", typed, got, err)
		}
	}
}

func TestALineTakesNothingAfterItsEnd(t *testing.T) {
	typed := keys{strings.NewReader("one\r\n\ntwo\n")}
	for _, want := range []string{"one", "", "two"} {
		if got, err := typed.line(); got != want || err != nil {
			t.Errorf("got %q, %v, and not %q", got, err, want)
		}
	}
}
