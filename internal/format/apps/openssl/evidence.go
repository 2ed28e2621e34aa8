package openssl

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math"

	"rescate/internal/text"
)

// evidenceIn says how unlike noise the start of a plaintext is, in bits.
func evidenceIn(sample []byte) float64 {
	return max(textBits(sample), repetitionBits(sample), signatureBits(sample), gzipBits(sample))
}

func isText(sample []byte) bool { return text.LongestRun(sample, len(sample)) >= len(sample) }

// textBits counts the longest run of text. The chance that n random bytes are text is at most 0.47ⁿ.
func textBits(sample []byte) float64 {
	run := text.LongestRun(sample, len(sample))
	places := len(sample) - run + 1
	return -float64(run)*math.Log2(0.47) - math.Log2(float64(places))
}

// repetitionBits is what a code saves by expecting the bytes that it has seen before.
// No code can save n bits on more than 1 in 2ⁿ of all inputs.
func repetitionBits(sample []byte) (saved float64) {
	const headStart = 0.25 // the count of a byte that has not been seen
	var counts [256]float64
	var most float64
	for seen, b := range sample {
		saved += 8 + math.Log2((counts[b]+headStart)/(float64(seen)+256*headStart))
		most = max(most, saved) // a file may go on with compressed data after its header
		counts[b]++
	}
	return most
}

// signatures start the files that are compressed or encrypted from their first bytes on.
var signatures = []string{
	"PK\x03\x04", "7z\xbc\xaf\x27\x1c", "Rar!\x1a\x07", "\xfd7zXZ\x00", "\x28\xb5\x2f\xfd", "\x04\x22\x4d\x18",
	"BZh91AY&SY", "\x89PNG\r\n\x1a\n", "\xff\xd8\xff\xe0", "\xff\xd8\xff\xe1", "\xff\xd8\xff\xdb", "%PDF-",
	"\x03\xd9\xa2\x9a", "PWS3", "\x8c\x0d\x04", magic,
}

func signatureBits(sample []byte) float64 {
	for _, signature := range signatures {
		if bytes.HasPrefix(sample, []byte(signature)) {
			return 8*float64(len(signature)) - math.Log2(float64(len(signatures)))
		}
	}
	return 0
}

// gzipBits inflates the sample, because gzip's signature is too short to prove much. Noise seldom inflates.
func gzipBits(sample []byte) float64 {
	const signature, withSoundData = 24, 64
	if !bytes.HasPrefix(sample, []byte("\x1f\x8b\x08")) {
		return 0
	}
	stream, err := gzip.NewReader(bytes.NewReader(sample))
	if err != nil {
		return signature
	}
	inflated, err := io.Copy(io.Discard, stream)
	if err == nil || errors.Is(err, io.ErrUnexpectedEOF) && inflated >= int64(len(sample)/2) {
		return withSoundData
	}
	return signature
}
