package lzma

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/ulikunitz/xz/lzma"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
)

func text() (plain []byte) {
	for i := range 20_000 {
		plain = fmt.Appendf(plain, "line %d\n", i*i)
	}
	return plain
}

// packed returns a stream whose settings claim a dictionary of 4 GiB.
func packed(t *testing.T, plain []byte, isLZMA2 bool) (Settings, []byte) {
	var out bytes.Buffer
	var w io.WriteCloser
	var err error
	settings, _ := Parse2([]byte{40}, int64(len(plain)))
	if isLZMA2 {
		w, err = lzma.NewWriter2(&out)
	} else {
		settings, _ = Parse([]byte{0x5d, 0xff, 0xff, 0xff, 0xff}, int64(len(plain)))
		w, err = lzma.NewWriter(&out)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(plain); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	if !isLZMA2 {
		out.Next(lzma.HeaderLen)
	}
	return settings, out.Bytes()
}

func unpack(settings Settings, data []byte, b *budget.Budget) ([]byte, error) {
	stream, err := settings.Open(bytes.NewReader(data), &Allowance{Budget: b})
	if err != nil {
		return nil, err
	}
	return io.ReadAll(stream)
}

func TestAllThatComesBeforeDamageIsGiven(t *testing.T) {
	plain := text()
	for _, isLZMA2 := range []bool{false, true} {
		settings, data := packed(t, plain, isLZMA2)
		got, err := unpack(settings, data[:len(data)-50], budget.Separate())
		if err == nil || !bytes.HasPrefix(plain, got) || len(got) < len(plain)-1000 {
			t.Errorf("LZMA2 %v: got %d bytes of %d, and %v", isLZMA2, len(got), len(plain), err)
		}
	}
}

func TestADictionaryIsNoLargerThanItsStreamAndIsPaidFor(t *testing.T) {
	plain := text()
	for _, isLZMA2 := range []bool{false, true} {
		settings, data := packed(t, plain, isLZMA2)
		b := budget.Separate()
		before := b.Left()
		got, err := unpack(settings, data, b)
		if paid := before - b.Left(); err != nil || !bytes.Equal(got, plain) || paid != 2*int64(len(plain)) {
			t.Errorf("LZMA2 %v: paid %d for %d bytes, with %v", isLZMA2, paid, len(got), err)
		}
		settings.Size = 1 << 30
		if _, err := unpack(settings, data, b); vault.KindOf(err) != vault.TooLarge {
			t.Errorf("LZMA2 %v: a dictionary of 1 GiB gives %v", isLZMA2, err)
		}
	}
}

func TestTheStartOfAZIPsMemberIsReadWithoutTheRest(t *testing.T) {
	for _, size := range []int{0, 1, 1024, 1025, 200_000} {
		plain := text()[:size]
		_, data := packed(t, plain, false)
		member := bytes.NewReader(slices.Concat([]byte{9, 20, 5, 0, 0x5d, 0, 0, 0, 1}, data))
		stream := OpenZIP(member, int64(size), &Allowance{Budget: budget.Separate()})
		start, _ := io.ReadAll(io.LimitReader(stream, 256))
		if read := member.Size() - int64(member.Len()); read > 5000 {
			t.Errorf("%d bytes were read for the start", read)
		}
		if rest, err := io.ReadAll(stream); err != nil || !bytes.Equal(append(start, rest...), plain) {
			t.Errorf("got %d bytes of %d, and %v", len(start)+len(rest), size, err)
		}
	}
}
