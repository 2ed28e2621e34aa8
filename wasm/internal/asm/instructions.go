package asm

import "encoding/binary"

// An Op takes its operands and returns the expression.
type Op func(operands ...Code) Code

func op(opcode byte) Op {
	return func(operands ...Code) Code { return append(Seq(operands...), opcode) }
}

func simd(opcode int) Code { return Seq(Code{0xfd}, unsigned(opcode)) }

func simdOp(opcode int) Op {
	return func(operands ...Code) Code { return Seq(Seq(operands...), simd(opcode)) }
}

// Operations on 32-bit integers, unsigned where it matters. Select takes its condition last.
var (
	IsZero     = op(0x45)
	Equal      = op(0x46)
	Less       = op(0x49)
	Add        = op(0x6a)
	Sub        = op(0x6b)
	Mul        = op(0x6c)
	Rem        = op(0x70)
	And        = op(0x71)
	Or         = op(0x72)
	Xor        = op(0x73)
	Shl        = op(0x74)
	Shr        = op(0x76)
	RotateLeft = op(0x77)
	Narrow     = op(0xa7)
	Widen      = op(0xad)
	Select     = op(0x1b)
)

// Operations on 64-bit integers.
var (
	Add64 = op(0x7c)
	Mul64 = op(0x7e)
	And64 = op(0x83)
	Or64  = op(0x84)
	Shr64 = op(0x88)
)

// Operations on vectors. MulLow widens the first two 32-bit lanes.
var (
	AndV       = simdOp(78)
	OrV        = simdOp(80)
	XorV       = simdOp(81)
	Splat      = simdOp(17)
	Add32x4    = simdOp(174)
	Mul32x4    = simdOp(181)
	Shl32x4    = simdOp(171)
	Shr32x4    = simdOp(173)
	Add64x2    = simdOp(206)
	Shr64x2    = simdOp(205)
	MulLow64x2 = simdOp(222)
)

// Int is a 32-bit constant.
func Int(n int) Code { return Seq(Code{0x41}, signed(int64(int32(n)))) }

// Int64 is a 64-bit constant.
func Int64(n int64) Code { return Seq(Code{0x42}, signed(n)) }

// Vector is a constant of four 32-bit lanes.
func Vector(lanes ...uint32) Code {
	code := simd(12)
	for _, lane := range lanes {
		code = binary.LittleEndian.AppendUint32(code, lane)
	}
	return code
}

// Shuffle picks equal lanes, of any width, from a and then b.
func Shuffle(a, b Code, lanes ...int) Code {
	code := Seq(a, b, simd(13))
	width := 16 / len(lanes)
	for _, lane := range lanes {
		for i := range width {
			code = append(code, byte(lane*width+i))
		}
	}
	return code
}

// RotateBytes rotates each lane of width bytes to the right by whole bytes.
func RotateBytes(v Local, width, by int) Code {
	return swizzle(v, func(i int) int { return i/width*width + (i+by)%width })
}

// SwapBytes reverses the bytes of each 32-bit lane.
func SwapBytes(v Local) Code { return swizzle(v, func(i int) int { return i ^ 3 }) }

func swizzle(v Local, source func(i int) int) Code {
	order := simd(12)
	for i := range 16 {
		order = append(order, byte(source(i)))
	}
	// A swizzle lets the engine keep the order in a register; a shuffle builds it anew each time.
	return Seq(v.Get(), order, simd(14))
}

func load(opcode Code) func(address Code, offset int) Code {
	return func(address Code, offset int) Code { return Seq(address, opcode, Code{0}, unsigned(offset)) }
}

func store(opcode Code) func(address Code, offset int, value Code) Code {
	return func(address Code, offset int, value Code) Code {
		return Seq(address, value, opcode, Code{0}, unsigned(offset))
	}
}

// Memory access, at any alignment. LoadWide reads 32 bits into 64, and StoreNarrow the reverse.
var (
	Load        = load(Code{0x28})
	LoadWide    = load(Code{0x35})
	LoadV       = load(simd(0))
	LoadSplat   = load(simd(9))
	Store       = store(Code{0x36})
	StoreNarrow = store(Code{0x3e})
	StoreV      = store(simd(11))
)

// If runs body if condition is not zero.
func If(condition Code, body ...Code) Code {
	return Seq(condition, Code{0x04, 0x40}, Seq(body...), Code{0x0b})
}

// While runs body as long as condition is not zero.
func While(condition Code, body ...Code) Code {
	const loop, branch, end = 0x03, 0x0c, 0x0b
	return Seq(Code{loop, 0x40}, If(condition, Seq(body...), Code{branch, 1}), Code{end})
}

// For runs body with i from 0 up to end, in steps.
func For(i Local, end Code, step int, body ...Code) Code {
	return Seq(i.Set(Int(0)), While(Less(i.Get(), end), Seq(body...), i.Advance(step)))
}
