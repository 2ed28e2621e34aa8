// Command blamka writes the AVX2 and AVX-512 kernels of internal/crypt/blamka. Run it through go generate.
//
// A block is 8 rows of 8 pairs of words. G permutes each row of x ^ y, then each column, and XORs x ^ y back in.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	blockSize = 1024
	rowSize   = 128
)

type vector = reg.VecVirtual

func main() {
	avx512()
	avx2()
	build.Generate()
}

// arguments are those of a kernel, in registers.
type arguments struct {
	out, x, y operand.Mem
	keep      reg.Register
}

func begin(name string) arguments {
	build.TEXT(name, 0, "func(out, x, y *[128]uint64, keep bool)")
	block := func(name string) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
	}
	return arguments{block("out"), block("x"), block("y"), build.Load(build.Param("keep"), build.GP8())}
}

// byKeep writes the end of a kernel twice: for when the old value of out is kept, and for when it is not.
func (a arguments) byKeep(finish func(keep bool)) {
	build.TESTB(a.keep, a.keep)
	build.JZ(operand.LabelRef("overwrite"))
	for _, keep := range []bool{true, false} {
		if !keep {
			build.Label("overwrite")
		}
		finish(keep)
		build.VZEROUPPER()
		build.RET()
	}
}
