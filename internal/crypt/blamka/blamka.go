// Package blamka is Argon2's compression function, G in RFC 9106. Plain Go is the reference.
// A vector kernel takes its place where the processor has one that gives the same answer.
package blamka

import (
	"slices"
	"sync"
)

//go:generate go run ../../../tools/blamka -out blamka_amd64.s

// A Block is 1 KiB of Argon2's memory.
type Block [128]uint64

// A Kernel is one way to compute G.
type Kernel struct {
	Name string
	// Compress sets out to G(x, y), XORed with the old value of out if keep is set. out may be x.
	Compress func(out, x, y *Block, keep bool)
}

// Plain is the reference, which runs everywhere.
var Plain = Kernel{"plain Go", compressPlain}

// Kernels returns those that this processor can run, the fastest first. Plain is the last.
func Kernels() []Kernel { return append(vectorKernels(), Plain) }

// Fastest returns the first kernel that agrees with the reference.
var Fastest = sync.OnceValue(func() Kernel { return firstSound(Kernels()) })

func firstSound(kernels []Kernel) Kernel {
	want := Plain.sample()
	at := slices.IndexFunc(kernels, func(k Kernel) bool { return k.sample() == want })
	return kernels[at]
}

// sample is a block that depends on every step of a kernel.
func (k Kernel) sample() Block {
	x, y := Block{1}, Block{2}
	k.Compress(&x, &x, &y, false)
	k.Compress(&y, &x, &Block{3}, true)
	return y
}
