package aescrypt

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
)

// convincingFiller is how many bytes must look like filler before they count against the length byte.
const convincingFiller = 4

// A lastBlock ends in filler, unless the content fills it.
type lastBlock struct {
	plain      []byte // empty where the file has no block
	before     []byte // the ciphertext block before it
	lengthByte byte
}

func (b *body) lastBlock(end int64) (last lastBlock, err error) {
	if end == b.start {
		return last, nil
	}
	if last.plain, err = b.decrypt(end-blockSize, end); err != nil {
		return last, err
	}
	if last.before, err = b.blockBefore(end - blockSize); err != nil || !b.hasLengthByte() {
		return last, err
	}
	stored := make([]byte, 1)
	err = b.file.Fill(stored, b.lengthByteAt(end))
	last.lengthByte = stored[0]
	return last, err
}

// padding counts the filler if it is that of PKCS #7, as format 3 and pyAesCrypt write it.
func (last lastBlock) padding() int64 {
	content, _ := crypt.Unpad(last.plain)
	return int64(len(last.plain) - len(content))
}

// leftOver counts the last bytes that repeat the ciphertext before them. The makers' programs leave those as filler.
func (last lastBlock) leftOver() (count int64) {
	for at := len(last.plain) - 1; at > 0 && last.plain[at] == last.before[at]; at-- {
		count++
	}
	return count
}

func (last lastBlock) endsInFiller(size int64) bool {
	return size > 0 && (last.padding() == size || last.leftOver() == size)
}

// fillerSize returns how many bytes of the last block are not content.
// The length byte is not authenticated, but the filler is, so the filler can show that the byte has changed.
func (b *body) fillerSize(last lastBlock) (size int64, warnings []vault.Note, damage error) {
	padding, leftOver := last.padding(), last.leftOver()
	switch {
	case !b.hasLengthByte() && padding == 0:
		return 0, nil, fault.Damaged("right-but-changed", b.file.Name)
	case !b.hasLengthByte():
		return padding, nil, nil
	}
	size = int64((blockSize - last.lengthByte%blockSize) % blockSize)
	if size == 0 && padding == blockSize && strings.HasPrefix(b.createdBy, "node-aescrypt") {
		return blockSize, nil, nil // this writer adds a whole block, and its own reader takes it off
	}
	hasOtherPadding := padding >= convincingFiller && padding != size
	hasLessLeftOver := leftOver >= convincingFiller && leftOver < size
	hasMoreLeftOver := leftOver >= size+convincingFiller
	switch {
	case hasOtherPadding && size > 0, hasLessLeftOver, hasMoreLeftOver:
		return 0, nil, fault.Damaged("aescrypt-length-changed", b.file.Name)
	case last.lengthByte > blockSize && !last.endsInFiller(size): // no writer stores such a number
		return 0, nil, fault.Damaged("aescrypt-length-changed", b.file.Name)
	case hasOtherPadding: // the content itself may end like padding
		warnings = append(warnings, fault.Note("aescrypt-filler-kept", b.file.Name, padding))
	}
	return size, warnings, nil
}
