package extract

import (
	"bytes"
	"context"
	"io"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// changing gives other bytes at each reading, and finds that out only at the end, as a ZIP does.
type changing struct{ readings [][]byte }

func (c *changing) Copy(_ context.Context, w io.Writer) error {
	_, err := w.Write(c.readings[0])
	c.readings = c.readings[1:]
	return err
}

func TestOnlyBytesThatWereAuthenticatedReachAPipe(t *testing.T) {
	const block = 1 << 20
	first := bytes.Repeat([]byte("a"), 3*block)
	for what, test := range map[string]struct {
		second  []byte
		written int
	}{
		"the same":    {first, 3 * block},
		"changed":     {bytes.Join([][]byte{first[:block+5], first[block+6:]}, []byte("b")), block},
		"cut":         {first[:2*block], 2 * block},
		"grown":       {append(bytes.Clone(first), 'a'), 3 * block},
		"all changed": {[]byte("b"), 0},
	} {
		var out bytes.Buffer
		file := vault.File{Size: 3 * block, Data: &changing{[][]byte{first, test.second}}}
		err := CopyAuthentic(t.Context(), &out, file)
		isNoticed := err != nil && fault.NoteOf(err).Code == "changed-while-read"
		if !bytes.Equal(out.Bytes(), first[:test.written]) || isNoticed == (what == "the same") {
			t.Errorf("%s: %d bytes, %v", what, out.Len(), err)
		}
	}
}
