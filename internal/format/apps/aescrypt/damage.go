package aescrypt

import (
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/repair"
	"rescate/internal/text"
)

// largestSearched bounds the memory of the search for one changed byte. Each of its tries hashes the rest of the file.
const largestSearched = 16 << 20

func (b *body) clue(found ending) repair.Clue {
	if found.mac != nil {
		return b.clueInMAC(found)
	}
	clue := repair.Clue{Span: repair.Span{Start: b.start, End: b.file.Size}}
	size := b.file.Size - b.trailerSize() - b.start
	gained := (size+1)%blockSize - 1
	clue.IsLarge = gained > 1 // one byte more or less than whole blocks could be undone
	if size <= 0 || size > largestSearched || clue.IsLarge {
		return clue
	}
	clue.Hashed = func() *repair.Hashed { return b.underMAC(size, gained) }
	return clue
}

// clueInMAC suggests the MAC that the ciphertext gives. What is cut off is a second edit: an edit that changes the size
// counts as a guess at its neighbours too, and the length byte must not be one of them.
func (b *body) clueInMAC(found ending) repair.Clue {
	at := found.end + b.trailerSize() - macSize
	size := min(macSize, b.file.Size-at)
	edits := []repair.Edit{repair.Replace(at, size, found.mac[:size]...)}
	if size < macSize {
		edits = append(edits, repair.Replace(at+size, 0, found.mac[size:]...))
	}
	return repair.Clue{Span: repair.Span{Start: at, End: at + size}, Edits: edits}
}

// underMAC describes a ciphertext of that size, in which one byte may have been changed, gained or lost.
func (b *body) underMAC(size, gained int64) *repair.Hashed {
	rest := make([]byte, b.file.Size-b.start)
	if b.file.Fill(rest, b.start) != nil {
		return nil
	}
	return &repair.Hashed{
		Hash:   crypt.SHA256,
		Key:    b.key,
		Sum:    rest[len(rest)-macSize:],
		Stored: rest[:max(size, size-gained)],
		Gained: int(gained),
		// Text turns into noise at the damaged block.
		Likeliest: text.SoundLength(crypt.DecryptCBC(b.key, b.firstIV, rest[:size])),
		OffsetOf:  func(at int) int64 { return b.start + int64(at) },
		Covered:   repair.Span{End: size - gained},
	}
}

// salvage gives every block. In CBC, damage spoils only the blocks that it touches, and the next one.
func (b *body) salvage(r *repair.Repairer, found ending, damage error) (*vault.Contents, error) {
	if !r.Allowed {
		return nil, damage
	}
	data, err := b.remains(found)
	if err != nil {
		return nil, err
	}
	return r.Salvage(damage, func() *vault.Contents {
		if data.size == 0 {
			return &vault.Contents{}
		}
		return b.contents(data)
	})
}

// remains leaves off the trailer and the filler only if the file seems to have them. A file that is cut has neither.
func (b *body) remains(found ending) (plainFile, error) {
	upTo := func(end, filler int64) plainFile { return plainFile{body: b, end: end, size: end - b.start - filler} }
	everyBlock := upTo(b.wholeBlocksUpTo(b.file.Size), 0)
	end := b.file.Size - b.trailerSize()
	if found.mac != nil {
		end = found.end
		everyBlock = upTo(end, 0)
	}
	if end != b.wholeBlocksUpTo(end) {
		return everyBlock, nil
	}
	last, err := b.lastBlock(end)
	if err != nil {
		return plainFile{}, err
	}
	filler, _, damage := b.fillerSize(last)
	if damage != nil || filler > 0 && !last.endsInFiller(filler) {
		return everyBlock, nil
	}
	return upTo(end, filler), nil
}
