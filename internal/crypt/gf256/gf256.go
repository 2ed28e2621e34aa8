// Package gf256 is arithmetic in the field of AES, in which secrets are shared by Shamir's scheme.
package gf256

// Multiply has no table and no branch, so its time says nothing about a secret.
func Multiply(a, b byte) (product byte) {
	for range 8 {
		product ^= a & -(b & 1)
		a = a<<1 ^ 0x1b&-(a>>7)
		b >>= 1
	}
	return product
}

// Invert returns a²⁵⁴, because a²⁵⁵ is 1.
func Invert(a byte) byte {
	inverse := byte(1)
	for range 7 {
		a = Multiply(a, a)
		inverse = Multiply(inverse, a)
	}
	return inverse
}
