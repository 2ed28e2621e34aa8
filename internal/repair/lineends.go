package repair

import (
	"bytes"
	"iter"
	"slices"

	"rescate/internal/input"
	"rescate/internal/outcome/limit"
)

var lf, crlf = []byte("\n"), []byte("\r\n")

// HasAddedCRs reports whether a binary file shows that it was transferred as text: each of its LFs has a CR before it.
// It needs at least four LFs, so only one file in 2³² looks like this by chance.
func HasAddedCRs(file *input.File) bool {
	start := Span{End: 64 << 10}.read(file)
	return isBinary(start) && bytes.Count(start, lf) >= 4 && hasOnlyCRLF(start)
}

func hasOnlyCRLF(data []byte) bool {
	count := bytes.Count(data, crlf)
	return count > 0 && count == bytes.Count(data, lf)
}

// mayHaveLostCRs is false for text, whose line ends do not matter.
func mayHaveLostCRs(file *input.File) bool {
	if file.Size > largestInMemory {
		return false
	}
	data := Span{End: file.Size}.read(file)
	return isBinary(data) && !bytes.Contains(data, crlf)
}

func isBinary(data []byte) bool { return countBinary(data) > len(data)/8 }

// WithoutCRs undoes a change from LF to CRLF.
func WithoutCRs(data []byte) []byte { return bytes.ReplaceAll(data, crlf, lf) }

func (s *search) withoutCRs(at *state) iter.Seq[proposal] {
	return func(yield func(proposal) bool) {
		if at != s.given || at.file.Size > limit.InMemory {
			return
		}
		start := Span{End: 64 << 10}.read(at.file)
		if !hasOnlyCRLF(start) {
			return
		}
		if data, err := at.file.ReadAll(); err == nil {
			yield(proposal{Replace(0, at.file.Size, WithoutCRs(data)...)})
		}
	}
}

// withCRs undoes a change from CRLF to LF. Nothing shows which LFs had a CR, but only about one in 256 did.
// So it tries a few LFs at a time, up to the end of the first damage.
func withCRs(at *state) step {
	if !at.lostCRs {
		return step{proposals: slices.Values([]proposal{})}
	}
	span := Span{End: 4 << 10}
	var messages []*Message
	for _, clue := range at.Clues {
		span.End = clue.End
		if clue.Message != nil {
			messages = append(messages, clue.Message)
		}
	}
	if at.soundUpTo() > 0 {
		const beforeMessage = 64 // a nonce or a length
		span.Start = at.soundUpTo() - beforeMessage
	}
	span = span.within(at.file)
	var edits []Edit
	for i, b := range span.read(at.file) {
		if b == '\n' {
			edits = append(edits, Replace(span.Start+int64(i), 0, '\r'))
		}
	}
	const perExpectedCR = 128
	restored := step{proposals: choices(edits, 2+len(edits)/perExpectedCR), isWorthAKey: true}
	if messages != nil {
		restored.screen = func(p proposal) (passes bool, work int64) {
			isOneCRBeforeMessages := len(p) == 1 && p[0].Start < messages[0].Offset
			if isOneCRBeforeMessages {
				return true, span.size()
			}
			opens := func(m *Message) bool { return m.opensWith(p) }
			return slices.ContainsFunc(messages, opens), span.size()
		}
	}
	return restored
}

// opensWith reports whether a message authenticates once the CRs are put in. It tries the message at its present size.
// If the message runs to the end of the file, it also tries it lengthened by the CRs.
func (m *Message) opensWith(crs proposal) bool {
	sealed := make([]byte, 0, len(m.Sealed)+len(crs))
	rest := 0
	for _, cr := range crs {
		at := int(min(max(cr.Start-m.Offset, 0), int64(len(m.Sealed))))
		sealed = append(sealed, m.Sealed[rest:at]...)
		sealed = append(sealed, '\r')
		rest = at
	}
	sealed = append(sealed, m.Sealed[rest:]...)
	runsToEnd := m.Offset+int64(len(m.Sealed)+m.Trailer) >= m.File.Size
	if _, authentic := m.Key.Open(m.Nonce, sealed[:len(m.Sealed)], m.Associated); authentic {
		return true
	}
	if !runsToEnd {
		return false
	}
	_, authentic := m.Key.Open(m.Nonce, sealed, m.Associated)
	return authentic
}
