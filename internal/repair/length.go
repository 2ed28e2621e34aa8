package repair

import (
	"context"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/limit"
)

// findEnd returns the size of a message that is followed by other bytes.
// It looks for the place where the next 16 bytes are the tag of all the bytes before.
func findEnd(ctx context.Context, m Message) (size int, found bool) {
	t := newTagger(m)
	longest := len(m.Sealed) - crypt.TagSize
	for at := 0; at <= longest && !isCancelled(ctx, at); at += blockSize {
		isNearEnd := longest-at <= limit.TrailingBytes
		for end := at; isNearEnd && end < at+blockSize && end <= longest; end++ {
			if t.tagWith(m.Sealed[at:end], end) == block(m.Sealed[end:]) {
				return end + crypt.TagSize, true
			}
		}
		t.absorb(block(m.Sealed[at:]))
	}
	return 0, false
}

// findShift returns the edit that undoes the loss or the gain of one byte within a message of file.
func findShift(ctx context.Context, m Message, file *input.File) (Edit, bool) {
	for _, gained := range []int{-1, 1} {
		// If the format states the message's size, len(m.Sealed) is right.
		// If the message runs to the end of the file, len(m.Sealed) is off by the lost or gained byte.
		for _, size := range []int{len(m.Sealed), len(m.Sealed) - gained} {
			stored := Span{m.Offset, m.Offset + int64(size+gained)}.read(file)
			if len(stored) != size+gained || size <= crypt.TagSize {
				continue
			}
			if edit, found := solveShift(ctx, m, stored, gained); found {
				return edit, true
			}
		}
	}
	return Edit{}, false
}

// solveShift assumes that the blocks before the accident are in place, and that the blocks after it have moved by one
// byte. For each block in turn, it calculates the content that would make the tag hold.
// The accident is in the block whose solution starts like the unmoved bytes and ends like the moved bytes.
func solveShift(ctx context.Context, m Message, stored []byte, gained int) (Edit, bool) {
	size := len(stored) - gained - crypt.TagSize
	inPlace := stored
	moved := stored[1:]
	if gained < 0 {
		inPlace = append(stored, 0)
		moved = append([]byte{0}, stored...)
	}
	editAt := func(at int, solution []byte) Edit {
		return Replace(m.Offset+int64(at), int64(len(solution)+gained), solution...)
	}

	computed, movedTag := tagOf(m, inPlace[:size]), block(moved[size:])
	if joins(computed, block(inPlace[size:]), movedTag) {
		return editAt(size, computed[:]), true
	}
	u := newUnwinder(m, computed, movedTag)
	for at := lastBlock(size); at >= 0 && !isCancelled(ctx, at); at -= blockSize {
		before, after := blockAt(inPlace[:size], at), blockAt(moved[:size], at)
		for _, solution := range u.solve(before, after) {
			if joins(solution, before, after) {
				return editAt(at, append([]byte(nil), solution[:min(blockSize, size-at)]...)), true
			}
		}
	}
	return Edit{}, false
}

// joins reports whether b is a start of before, then any one byte, and then the rest of after.
func joins(b, before, after block) bool {
	at := 0
	for at < blockSize-1 && b[at] == before[at] {
		at++
	}
	return string(b[at+1:]) == string(after[at+1:])
}
