package detect

import (
	"bytes"

	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/repair"
)

// A larger file does not need isSameSave: after a few bad sectors, most of its bytes still agree with its copy.
const largestWithFewSectors = 16 << 10

func (v *Vault) findCopies() []*input.File {
	if !format.CanConfirmRepair(v.Info) {
		return nil
	}
	// The parts of two different vaults can have the same text around them.
	if v.Main.Size > largestWithFewSectors || v.Checks().Scope == repair.EachPart {
		return v.set.CopiesOf(v.Main)
	}
	ours, _ := v.Main.ReadAll() // opening the vault reports a failure
	return v.set.Among(v.Main, func(other *input.File) bool {
		return input.AreCopies(v.Main, other) || other.Size == v.Main.Size && v.isSameSave(ours, other)
	})
}

// isSameSave looks for what no two saves share: a header with its salt and nonce, or some ciphertext.
func (v *Vault) isSameSave(ours []byte, other *input.File) bool {
	theirs, err := other.ReadAll()
	if err != nil || len(theirs) != len(ours) || v.Header == nil {
		return false
	}
	inHeader := make([]bool, len(ours))
	for _, span := range v.Header {
		for at := max(span.Start, 0); at < min(span.End, int64(len(ours))); at++ {
			inHeader[at] = true
		}
	}
	return haveSameHeader(ours, theirs, inHeader) || shareCiphertext(ours, theirs, inHeader)
}

func haveSameHeader(ours, theirs []byte, inHeader []bool) bool {
	const shortestWithNonce = 16
	size := 0
	for at := range ours {
		if !inHeader[at] {
			continue
		}
		if ours[at] != theirs[at] {
			return false
		}
		size++
	}
	return size >= shortestWithNonce
}

func shareCiphertext(ours, theirs []byte, inHeader []bool) bool {
	const convincing = 64 // longer than the line that ends an armored file
	run := 0
	for at := range ours {
		run++
		if inHeader[at] || ours[at] != theirs[at] {
			run = 0
		}
		if run >= convincing && !isFiller(ours[at+1-convincing:at+1]) {
			return true
		}
	}
	return false
}

// isFiller spots the zeros, or the ones, that a failing drive leaves.
func isFiller(data []byte) bool {
	return bytes.Contains(data, make([]byte, 4)) || bytes.Contains(data, []byte("\xff\xff\xff\xff"))
}
