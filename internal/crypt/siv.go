package crypt

import (
	"crypto/aes"
	"crypto/subtle"
)

// SIV is AES-SIV, as in RFC 5297. The tag comes before the ciphertext.
type SIV struct {
	mac            *cmac
	macKey, ctrKey []byte
}

// NewSIV takes two AES keys, joined: that of the MAC, and then that of the cipher.
func NewSIV(key []byte) *SIV {
	half := len(key) / 2
	return &SIV{mac: newCMAC(key[:half]), macKey: key[:half], ctrKey: key[half:]}
}

// Seal returns tag ‖ ciphertext. No associated data is not the same as one item that is empty.
func (s *SIV) Seal(plain []byte, associated ...[]byte) []byte {
	tag := s.tag(associated, aesBlock{}, plain)
	sealed := append(tag[:], plain...)
	CTR.run(s.ctrKey, []Job{{Start: counterOf(sealed), Input: plain, Output: sealed[TagSize:]}})
	return sealed
}

// Open returns the plaintext of sealed if its tag holds.
func (s *SIV) Open(sealed []byte, associated ...[]byte) (plain []byte, authentic bool) {
	if len(sealed) < TagSize {
		return nil, false
	}
	plain = make([]byte, len(sealed)-TagSize)
	CTR.run(s.ctrKey, []Job{{Start: counterOf(sealed), Input: sealed[TagSize:], Output: plain}})
	if !holds(s.tag(associated, aesBlock{}, plain), sealed) {
		return nil, false
	}
	return plain, true
}

// openAll is Open in batches, so that the host can do most of the work. The nonce is the last item of associated data.
func (s *SIV) openAll(messages []Message) {
	decryptions := make([]Job, len(messages))
	states := make([]aesBlock, len(messages))
	var macs []Job
	for i, m := range messages {
		decryptions[i] = Job{Start: counterOf(m.Sealed), Input: m.Sealed[TagSize:], Output: m.Plain}
		if bulk := bulkOf(m.Plain); len(bulk) > 0 {
			macs = append(macs, Job{Start: make([]byte, aes.BlockSize), Input: bulk, Output: states[i][:]})
		}
	}
	CTR.run(s.ctrKey, decryptions)
	CBCMAC.run(s.macKey, macs)
	for i, m := range messages {
		rest := m.Plain[len(bulkOf(m.Plain)):]
		messages[i].Authentic = holds(s.tag([][]byte{m.Associated, m.Nonce}, states[i], rest), m.Sealed)
	}
}

// bulkOf returns the whole blocks before the last 16 bytes, which S2V takes as they are.
func bulkOf(plain []byte) []byte { return plain[:max(len(plain)/aes.BlockSize-1, 0)*aes.BlockSize] }

// tag computes S2V. state is the CBC-MAC of the plaintext's first blocks, if any, and rest is the remaining plaintext.
func (s *SIV) tag(associated [][]byte, state aesBlock, rest []byte) aesBlock {
	mixed := s.mac.sum(make([]byte, aes.BlockSize))
	for _, item := range associated {
		mixed = double(mixed)
		sum := s.mac.sum(item)
		subtle.XORBytes(mixed[:], mixed[:], sum[:])
	}
	last := make([]byte, max(len(rest), aes.BlockSize))
	copy(last, rest)
	if len(rest) < aes.BlockSize {
		last[len(rest)] = 0x80
		mixed = double(mixed)
	}
	end := last[len(last)-aes.BlockSize:]
	subtle.XORBytes(end, end, mixed[:])
	return s.mac.finish(state, last)
}

func holds(tag aesBlock, sealed []byte) bool {
	return subtle.ConstantTimeCompare(tag[:], sealed[:TagSize]) == 1
}

// counterOf clears two bits of the tag, as section 2.6 has it.
func counterOf(sealed []byte) []byte {
	counter := aesBlock(sealed)
	counter[8] &= 0x7f
	counter[12] &= 0x7f
	return counter[:]
}
