package repair

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/text"
)

// A Clue is what only a format knows about damage. Every field except Span is optional.
type Clue struct {
	// Span holds the first damage. Everything before it is undamaged.
	Span
	// Message is stored in the span, byte for byte, and its tag fails.
	Message *Message
	// Hashed is stored in the span, and its hash or MAC fails.
	Hashed func() *Hashed
	// Near returns the few bytes where the damage probably is. Each span is tried from its end.
	Near func() []Span
	// TriesEveryBit is for a format that cannot always say where damage is. It counts only for a small Span.
	TriesEveryBit bool
	// Edits is a likely repair that the format suggests.
	Edits []Edit
	// IsLarge is set if so much is lost that no change of one byte could repair it.
	IsLarge bool
}

// At returns a [Clue.Near] for spans that are known already.
func At(spans ...Span) func() []Span { return func() []Span { return spans } }

// Clue returns the clue to a message whose tag fails. It keeps the message's bytes.
func (m Message) Clue() Clue {
	clue := Clue{Span: Span{m.Offset, m.Offset + int64(len(m.Sealed))}}
	switch {
	case m.Key.Cipher.IsLinear():
		clue.Message = &m
	case m.Key.Cipher == crypt.CTRMAC && len(m.Sealed) > m.Key.Cipher.Overhead():
		clue.Hashed = m.underHMAC
	default:
		clue.TriesEveryBit = true
	}
	return clue
}

func (m Message) underHMAC() *Hashed {
	size := len(m.Sealed) - m.Key.Cipher.Overhead()
	return &Hashed{
		Hash:     crypt.SHA256,
		Key:      m.Key.Bytes[crypt.KeySize:],
		Before:   slices.Concat(m.Associated, m.Nonce),
		Sum:      m.Sealed[size:],
		Stored:   m.Sealed[:size],
		Covered:  Span{End: int64(size)},
		OffsetOf: func(at int) int64 { return m.Offset + int64(at) },
	}
}

func (c Clue) isLargeIn(file *input.File) bool {
	isCut := c.Message != nil && c.Message.runsOffTheEnd(file)
	end := c.End
	if c.size() > 0 {
		end += convincingZeros - 2 // a hole may take only the span's last bytes
	}
	return c.IsLarge || isCut || HasHole(Span{c.Start, min(end, c.Start+searchedForHoles)}.read(file))
}

const searchedForHoles = 16 << 20

// runsOffTheEnd reports whether the file's last bytes, where a tag should be, still decrypt to text.
func (m Message) runsOffTheEnd(file *input.File) bool {
	if m.Offset+int64(len(m.Sealed)+m.Trailer) < file.Size {
		return false
	}
	return EndsInText(m.Key.DecryptUnauthenticated(m.Nonce, Span{m.Offset, file.Size}.read(file)))
}

// EndsInText reports whether decrypted data ends in text, and so has lost the check that should follow it.
// It allows for a character that is cut in two. Noise passes less than once in ten million.
func EndsInText(plain []byte) bool {
	const convincing = 24
	return text.LongestRun(plain[max(len(plain)-convincing-utf8.UTFMax, 0):], convincing) >= convincing
}

// isTextWithHole holds where zeros lie within a text, which no app writes. Zeros after its end do not count.
func isTextWithHole(file *input.File) bool {
	data := bytes.TrimRight(Span{End: searchedForHoles}.read(file), "\x00")
	if !HasHole(data) {
		return false
	}
	rest := bytes.ReplaceAll(data, []byte{0}, nil)
	return countBinary(rest) <= len(rest)/64
}

// HasHole reports whether a stretch of ciphertext or of text has been wiped.
func HasHole(stored []byte) bool { return bytes.Contains(stored, make([]byte, convincingZeros)) }

// NearlyEqual reports whether a and b are copies of one 32-byte MAC or key, perhaps damaged.
// The chance that two unrelated values agree in 16 places is under 2⁻⁹⁸.
func NearlyEqual(a, b []byte) bool {
	same := 0
	for i := range min(len(a), len(b)) {
		if a[i] == b[i] {
			same++
		}
	}
	return same >= 16
}
