// Package asm is just enough of a WebAssembly assembler to write the SIMD
// kernels as Go expressions, since Go's own compiler emits no SIMD.
package asm

import (
	"encoding/binary"
	"slices"
)

// Code is instructions in the binary format: an expression, or statements.
type Code []byte

// A Type is a value type.
type Type byte

// The value types.
const (
	I32  Type = 0x7f
	I64  Type = 0x7e
	V128 Type = 0x7b
)

// A Module is functions over one memory, which it imports as env.memory.
type Module struct{ functions []*Function }

// A Function takes 32-bit integers and returns nothing.
type Function struct {
	index  int
	export string
	params int
	locals []Type
	body   Code
}

// A Local is a parameter or a variable, which starts at zero.
type Local uint32

// Function adds a function, exported if it has a name, and points params at its parameters.
func (m *Module) Function(export string, params ...*Local) *Function {
	f := &Function{index: len(m.functions), export: export, params: len(params)}
	for i, param := range params {
		*param = Local(i)
	}
	m.functions = append(m.functions, f)
	return f
}

// Local adds a variable.
func (f *Function) Local(t Type) Local {
	f.locals = append(f.locals, t)
	return Local(f.params + len(f.locals) - 1)
}

// Locals adds n variables.
func (f *Function) Locals(t Type, n int) []Local {
	locals := make([]Local, n)
	for i := range locals {
		locals[i] = f.Local(t)
	}
	return locals
}

// Do appends statements to the body.
func (f *Function) Do(statements ...Code) { f.body = append(f.body, Seq(statements...)...) }

// Call calls the function.
func (f *Function) Call(args ...Code) Code { return Seq(Seq(args...), Code{0x10}, unsigned(f.index)) }

// Get reads the variable.
func (l Local) Get() Code { return Seq(Code{0x20}, unsigned(int(l))) }

// Set writes the variable.
func (l Local) Set(value Code) Code { return Seq(value, Code{0x21}, unsigned(int(l))) }

// Advance adds a constant to a 32-bit variable.
func (l Local) Advance(by int) Code { return l.Set(Add(l.Get(), Int(by))) }

// Seq joins statements.
func Seq(statements ...Code) Code { return slices.Concat(statements...) }

// Unrolled joins n statements.
func Unrolled(n int, statement func(i int) Code) (code Code) {
	for i := range n {
		code = append(code, statement(i)...)
	}
	return code
}

// Binary returns the module in the binary format.
func (m *Module) Binary() []byte {
	var types, functions, exports, bodies []Code
	for i, f := range m.functions {
		types = append(types, Seq(Code{0x60}, sized(slices.Repeat(Code{byte(I32)}, f.params)), Code{0}))
		functions = append(functions, unsigned(i))
		if f.export != "" {
			exports = append(exports, Seq(sized(Code(f.export)), Code{0}, unsigned(i)))
		}
		var locals []Code
		for _, t := range f.locals {
			locals = append(locals, Code{1, byte(t)})
		}
		bodies = append(bodies, sized(Seq(vector(locals), f.body, Code{0x0b})))
	}
	memory := Seq(sized(Code("env")), sized(Code("memory")), Code{2, 0, 1})
	section := func(id byte, items []Code) Code { return Seq(Code{id}, sized(vector(items))) }
	return Seq(
		Code("\x00asm\x01\x00\x00\x00"),
		section(1, types),
		section(2, []Code{memory}),
		section(3, functions),
		section(7, exports),
		section(10, bodies),
	)
}

func unsigned(n int) Code { return binary.AppendUvarint(nil, uint64(n)) }

func signed(n int64) (code Code) {
	for ; n < -64 || n > 63; n >>= 7 {
		code = append(code, byte(n)|0x80)
	}
	return append(code, byte(n)&0x7f)
}

func sized(content Code) Code { return Seq(unsigned(len(content)), content) }

func vector(items []Code) Code { return Seq(unsigned(len(items)), Seq(items...)) }
