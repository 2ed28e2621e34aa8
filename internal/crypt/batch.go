package crypt

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
)

// An Operation is one step of a cipher, for the ciphers that no host offers as a whole.
// It is named as WebCrypto names it.
type Operation string

// The operations, and what each makes of a Job.
const (
	CTR        Operation = "AES-CTR" // Output is Input under the key stream that counts from Start
	CBCMAC     Operation = "AES-CBC" // Output is the last block of Input's encryption, with Start as the IV
	HMACSHA256 Operation = "HMAC"    // Output is the MAC of Start ‖ Input
)

// A Job is one message's part in an Operation.
type Job struct{ Start, Input, Output []byte }

// run does jobs under one key.
func (op Operation) run(key []byte, jobs []Job) {
	size := 0
	for _, job := range jobs {
		size += len(job.Input)
	}
	if fast.RunJobs != nil && size > smallestForHost && fast.RunJobs(op, key, jobs) == nil {
		return
	}
	switch op {
	case CTR:
		block := must(aes.NewCipher(key))
		for _, job := range jobs {
			cipher.NewCTR(block, job.Start).XORKeyStream(job.Output, job.Input)
		}
	case CBCMAC:
		block := must(aes.NewCipher(key))
		var chain []byte
		for _, job := range jobs {
			chain = append(chain[:0], job.Input...)
			cipher.NewCBCEncrypter(block, job.Start).CryptBlocks(chain, chain)
			copy(job.Output, chain[len(chain)-aes.BlockSize:])
		}
	case HMACSHA256:
		mac := hmac.New(sha256.New, key)
		for _, job := range jobs {
			mac.Reset()
			mac.Write(job.Start)
			mac.Write(job.Input)
			mac.Sum(job.Output[:0])
		}
	}
}
