// The NEON kernel. avo has no ARM64, so it is written with macros.
// The state of the permutation P is 16 words, two in each of V0 to V7.

#include "textflag.h"

// Go's assembler lacks these two instructions.
#define UMULL_V16_V17_V18 WORD $0x2eb1c212 // UMULL V18.2D, V16.2S, V17.2S
#define UMULL2_V16_V17_V19 WORD $0x6eb1c213 // UMULL2 V19.2D, V16.4S, V17.4S

// MULTIPLY_ADD adds y to x, and twice the product of their low halves.
#define MULTIPLY_ADD(x0, x1, y0, y1) \
	VUZP1 x1.S4, x0.S4, V16.S4   \
	VUZP1 y1.S4, y0.S4, V17.S4   \
	UMULL_V16_V17_V18            \
	UMULL2_V16_V17_V19           \
	VADD  y0.D2, x0.D2, x0.D2    \
	VADD  y1.D2, x1.D2, x1.D2    \
	VADD  V18.D2, V18.D2, V18.D2 \
	VADD  V19.D2, V19.D2, V19.D2 \
	VADD  V18.D2, x0.D2, x0.D2   \
	VADD  V19.D2, x1.D2, x1.D2

// XOR_ROTATE sets x to x ^ y, rotated to the right.
#define XOR_ROTATE(x0, x1, y0, y1, bits) \
	VEOR y0.B16, x0.B16, V16.B16   \
	VEOR y1.B16, x1.B16, V17.B16   \
	VSHL $(64-bits), V16.D2, x0.D2 \
	VSHL $(64-bits), V17.D2, x1.D2 \
	VSRI $bits, V16.D2, x0.D2      \
	VSRI $bits, V17.D2, x1.D2

// MIX is GB of RFC 9106, on four columns of the state at once.
#define MIX(a0, a1, b0, b1, c0, c1, d0, d1) \
	MULTIPLY_ADD(a0, a1, b0, b1)   \
	XOR_ROTATE(d0, d1, a0, a1, 32) \
	MULTIPLY_ADD(c0, c1, d0, d1)   \
	XOR_ROTATE(b0, b1, c0, c1, 24) \
	MULTIPLY_ADD(a0, a1, b0, b1)   \
	XOR_ROTATE(d0, d1, a0, a1, 16) \
	MULTIPLY_ADD(c0, c1, d0, d1)   \
	XOR_ROTATE(b0, b1, c0, c1, 63)

// TURN takes the words 0 1 2 3 in from, and leaves 1 2 3 0 in to.
#define TURN(from0, from1, to0, to1) \
	VEXT $8, from1.B16, from0.B16, to0.B16 \
	VEXT $8, from0.B16, from1.B16, to1.B16

// PERMUTE is P. To swap two registers is to turn their words by two places.
#define PERMUTE \
	MIX(V0, V1, V2, V3, V4, V5, V6, V7)     \
	TURN(V2, V3, V20, V21)                  \
	TURN(V7, V6, V22, V23)                  \
	MIX(V0, V1, V20, V21, V5, V4, V22, V23) \
	TURN(V21, V20, V2, V3)                  \
	TURN(V22, V23, V6, V7)

// XOR_64 XORs the next 64 bytes at a pointer into four registers.
#define XOR_64(pointer, v0, v1, v2, v3) \
	VLD1.P 64(pointer), [V16.D2, V17.D2, V18.D2, V19.D2] \
	VEOR   V16.B16, v0.B16, v0.B16                       \
	VEOR   V17.B16, v1.B16, v1.B16                       \
	VEOR   V18.B16, v2.B16, v2.B16                       \
	VEOR   V19.B16, v3.B16, v3.B16

// COLUMN loads or stores the state as the column at R4.
#define LOAD(v, offset) FMOVQ offset(R4), v
#define STORE(v, offset) FMOVQ v, offset(R4)
#define COLUMN(move) \
	move(F0, 0);   \
	move(F1, 128); \
	move(F2, 256); \
	move(F3, 384); \
	move(F4, 512); \
	move(F5, 640); \
	move(F6, 768); \
	move(F7, 896)

// func compressNEON(out, x, y *Block, keep bool)
TEXT ·compressNEON(SB), 0, $1024-25
	MOVD x+8(FP), R1
	MOVD y+16(FP), R2
	MOVD $work-1024(SP), R4
	MOVD $8, R5

rows:
	VLD1.P 64(R1), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P 64(R1), [V4.D2, V5.D2, V6.D2, V7.D2]
	XOR_64(R2, V0, V1, V2, V3)
	XOR_64(R2, V4, V5, V6, V7)
	PERMUTE
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R4)
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R4)
	SUB    $1, R5
	CBNZ   R5, rows

	MOVD $work-1024(SP), R4
	MOVD $8, R5

columns:
	COLUMN(LOAD)
	PERMUTE
	COLUMN(STORE)
	ADD  $16, R4
	SUB  $1, R5
	CBNZ R5, columns

	MOVD  out+0(FP), R0
	MOVD  x+8(FP), R1
	MOVD  y+16(FP), R2
	MOVBU keep+24(FP), R3
	MOVD  $work-1024(SP), R4
	MOVD  $16, R5
	MOVD  R0, R6

finish:
	VLD1.P 64(R4), [V0.D2, V1.D2, V2.D2, V3.D2]
	XOR_64(R1, V0, V1, V2, V3)
	XOR_64(R2, V0, V1, V2, V3)
	CBZ    R3, store
	XOR_64(R6, V0, V1, V2, V3)

store:
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	SUB    $1, R5
	CBNZ   R5, finish
	RET
