package blamka

import "golang.org/x/sys/cpu"

func vectorKernels() (kernels []Kernel) {
	if cpu.X86.HasAVX512F {
		kernels = append(kernels, Kernel{"AVX-512", compressAVX512})
	}
	if cpu.X86.HasAVX2 {
		kernels = append(kernels, Kernel{"AVX2", compressAVX2})
	}
	return kernels
}

//go:noescape
func compressAVX512(out, x, y *Block, keep bool)

//go:noescape
func compressAVX2(out, x, y *Block, keep bool)
