package pgp

import (
	"bytes"
	"crypto/sha1"
	"sort"

	"rescate/internal/crypt"
	"rescate/internal/repair"
	"rescate/internal/text"
)

// clue says what shows of the damage. To try each bit takes a whole reading for each, so that is the last resort.
func (d decryption) clue(trial *repair.Trial) repair.Clue {
	clue := repair.Clue{Span: repair.Span{End: d.file.Size}, TriesEveryBit: true}
	if trial == nil || trial.IsProposal { // a closer look would cost more than the trial itself
		return clue
	}
	stored := d.stored()
	switch {
	case stored == nil:
	case isArmored(d.file.Head()):
		lookAtArmor(&clue, stored)
	default:
		d.lookAtPackets(&clue, damaged{data: stored})
	}
	return clue
}

func lookAtArmor(clue *repair.Clue, stored []byte) {
	lines, isFound := linesOf(stored)
	if !isFound {
		return
	}
	data, read := lines.decode()
	hasSum := len(read.statedSum) == sumSize
	clue.IsLarge = !hasSum && !bytes.Contains(stored[lines.start:], []byte("---"))
	clue.TriesEveryBit = !hasSum
	var near []repair.Span
	if hasSum {
		for _, letter := range read.changedLetters(int64(len(data))) {
			near = append(near, repair.Span{Start: lines.offsetOf(letter), End: lines.offsetOf(letter) + 1})
		}
	}
	clue.Near = repair.At(append(near, lines.firstOddLine())...)
}

// changedLetters returns each letter whose change alone would explain the checksum of size bytes.
// A CRC is linear, so running it backwards shifts the difference until it is only the change itself.
func (a *armor) changedLetters(size int64) (letters []int64) {
	const letterBits = 6
	difference := a.sum ^ (uint32(a.statedSum[0])<<16 | uint32(a.statedSum[1])<<8 | uint32(a.statedSum[2]))
	for end := 8 * (size + sumSize); end > 0 && difference != 0; end-- {
		if end%letterBits == 0 && end < 8*size+letterBits && difference < 1<<letterBits {
			letters = append(letters, end/letterBits-1)
		}
		if difference&1 != 0 {
			difference ^= sumGenerator
		}
		difference >>= 1
	}
	return letters
}

// firstOddLine finds a line that has lost its shape. If none has, it is the last line, with the checksum and the mark.
func (a armorLines) firstOddLine() repair.Span {
	const ending = int64(len("=ABCD\r\n-----END PGP MESSAGE-----\r\n"))
	start := a.start
	for line := range bytes.Lines(a.text[a.start:]) {
		if int64(len(line)) != a.stride() || !areLetters(line[:a.width]) {
			break
		}
		start += a.stride()
	}
	return repair.Span{Start: start, End: start + a.stride() + ending}
}

func (d decryption) lookAtPackets(clue *repair.Clue, packets damaged) {
	s, err := openStream(d.file, false)
	if err != nil {
		return
	}
	parts, isWhole := packets.partsOf(s.data, s.offset())
	// A wrong length leads to few others before the packet seems to end.
	const suspects = 3
	var near []repair.Span
	for i := max(len(parts)-suspects, 1); i < len(parts); i++ {
		near = append(near, repair.Span{Start: parts[i-1].End, End: parts[i].Start})
	}
	switch {
	case d.isChunked || !d.isProtected:
		clue.TriesEveryBit = isWhole || len(parts) > 1
	case !isWhole:
		clue.IsLarge = !d.endsInSum(packets.data)
	default:
		hashed := d.underSum(packets.bodyOf(s.data, s.offset()).data, parts)
		if hashed == nil {
			break
		}
		clue.Hashed = func() *repair.Hashed { return hashed }
		clue.TriesEveryBit = false
		end := parts[len(parts)-1].End
		near = append(near, repair.Span{Start: end - int64(trailerSize+2*d.key.cipher.blockSize), End: end})
	}
	clue.Near = repair.At(near...)
}

// endsInSum reports whether the file's last bytes are the packet with the hash, wherever their blocks begin.
func (d decryption) endsInSum(stored []byte) bool {
	size := d.key.cipher.blockSize
	block, _ := d.key.cipher.new(d.key.key) // the key has been tested
	for extra := range size {
		start := len(stored) - trailerSize - extra
		if start < size {
			break
		}
		plain := make([]byte, len(stored)-start)
		cfb(block, stored[start-size:start]).XORKeyStream(plain, stored[start:])
		if bytes.HasPrefix(plain[extra:], []byte(sumMark)) {
			return true
		}
	}
	return false
}

// underSum returns nil if the hash is not at the end, as after a byte was added or lost.
func (d decryption) underSum(ciphertext []byte, parts []repair.Span) *repair.Hashed {
	size := d.key.cipher.blockSize
	block, _ := d.key.cipher.new(d.key.key) // the key has been tested
	decode := func(window []byte, at int) []byte {
		before := make([]byte, size)
		copy(before, ciphertext[max(at-size, 0):at])
		plain := make([]byte, len(window))
		cfb(block, before).XORKeyStream(plain, window)
		return plain
	}
	plain := decode(ciphertext, 0)
	covered := len(plain) - sha1.Size
	if covered < 0 || !bytes.HasSuffix(plain[:covered], []byte(sumMark)) {
		return nil
	}
	starts := make([]int64, len(parts)) // within the ciphertext
	for i, part := range parts[:len(parts)-1] {
		starts[i+1] = starts[i] + part.End - part.Start
	}
	offsetOf := func(at int) int64 {
		i := sort.Search(len(starts), func(i int) bool { return starts[i] > int64(at) }) - 1
		return parts[i].Start + int64(at) - starts[i]
	}
	const afterName = 320 // a text that is not compressed turns to noise at the damage
	start := min(afterName, len(plain))
	return &repair.Hashed{
		Hash:      crypt.SHA1,
		Sum:       plain[covered:],
		Stored:    ciphertext,
		Decode:    decode,
		Covered:   repair.Span{End: int64(covered)},
		Likeliest: start + text.SoundLength(plain[start:]),
		OffsetOf:  offsetOf,
	}
}
