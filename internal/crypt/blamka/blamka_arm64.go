package blamka

// Every ARM64 processor that Go runs on has NEON.
func vectorKernels() []Kernel { return []Kernel{{"NEON", compressNEON}} }

//go:noescape
func compressNEON(out, x, y *Block, keep bool)
