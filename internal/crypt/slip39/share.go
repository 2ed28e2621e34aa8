package slip39

import (
	"errors"
	"math/big"
)

const (
	headerWords   = 4
	shortestShare = 20 // words, for a secret of 128 bits
)

// The ways in which words can fail to be a share.
var (
	ErrChecksum  = errors.New("the share's checksum fails")
	ErrMalformed = errors.New("the words do not have the form of a share")
)

// A Set is what all the shares of one secret have in common.
type Set struct {
	Identifier        int
	IsExtendable      bool
	IterationExponent int
	GroupThreshold    int
	GroupCount        int
}

// A Share is one holder's part of a secret.
type Share struct {
	Set
	GroupIndex      int
	MemberIndex     int
	MemberThreshold int
	Value           []byte
}

// A field is one of the numbers at the start of a share. It is stored less its lowest value.
type field struct {
	value        *int
	bits, lowest int
}

func (s *Share) header(extendable *int) []field {
	return []field{
		{&s.Identifier, 15, 0},
		{extendable, 1, 0},
		{&s.IterationExponent, 4, 0},
		{&s.GroupIndex, 4, 0},
		{&s.GroupThreshold, 4, 1},
		{&s.GroupCount, 4, 1},
		{&s.MemberIndex, 4, 0},
		{&s.MemberThreshold, 4, 1},
	}
}

// Decode reads a share.
func Decode(words []Word) (Share, error) {
	if len(words) < shortestShare {
		return Share{}, ErrMalformed
	}
	if remainder(words) != 1 {
		return Share{}, ErrChecksum
	}

	var share Share
	var extendable int
	header := numberOf(words[:headerWords]).Uint64()
	bitsLeft := headerWords * wordBits
	for _, f := range share.header(&extendable) {
		bitsLeft -= f.bits
		*f.value = int(header>>bitsLeft%(1<<f.bits)) + f.lowest
	}
	share.IsExtendable = extendable == 1

	// The value has an even number of bytes, and up to eight zero bits before them.
	valueWords := words[headerWords : len(words)-checksumWords]
	paddedBits := len(valueWords) * wordBits
	padding := paddedBits % 16
	value := numberOf(valueWords)
	if padding > 8 || value.BitLen() > paddedBits-padding || share.GroupThreshold > share.GroupCount {
		return Share{}, ErrMalformed
	}
	share.Value = value.FillBytes(make([]byte, (paddedBits-padding)/8))
	return share, nil
}

// Words encodes the share.
func (s Share) Words() []Word {
	extendable := 0
	if s.IsExtendable {
		extendable = 1
	}
	var header uint64
	for _, f := range s.header(&extendable) {
		header = header<<f.bits | uint64(*f.value-f.lowest)
	}
	valueWords := (8*len(s.Value) + wordBits - 1) / wordBits
	words := wordsOf(new(big.Int).SetUint64(header), headerWords)
	words = append(words, wordsOf(new(big.Int).SetBytes(s.Value), valueWords)...)
	return withChecksum(words)
}

func numberOf(words []Word) *big.Int {
	number := new(big.Int)
	for _, word := range words {
		number.Lsh(number, wordBits)
		number.Or(number, big.NewInt(int64(word)))
	}
	return number
}

func wordsOf(number *big.Int, count int) []Word {
	words := make([]Word, count)
	for bit := range number.BitLen() {
		words[count-1-bit/wordBits] |= Word(number.Bit(bit)) << (bit % wordBits)
	}
	return words
}
