package apm

import "rescate/internal/crypt/gf256"

// combine is Lagrange interpolation at zero, byte by byte, in the field of AES.
func combine(shares [][]byte) []byte {
	secret := make([]byte, recoveryKeySize)
	for j, share := range shares {
		weight := byte(1)
		for k, other := range shares {
			if k != j {
				weight = gf256.Multiply(weight, gf256.Multiply(other[0], gf256.Invert(other[0]^share[0])))
			}
		}
		for i := range secret {
			secret[i] ^= gf256.Multiply(share[1+i], weight)
		}
	}
	return secret
}
