package apm

// combine is Lagrange interpolation at zero, byte by byte, in the field of AES.
func combine(shares [][]byte) []byte {
	secret := make([]byte, recoveryKeySize)
	for j, share := range shares {
		weight := byte(1)
		for k, other := range shares {
			if k != j {
				weight = multiply(weight, multiply(other[0], invert(other[0]^share[0])))
			}
		}
		for i := range secret {
			secret[i] ^= multiply(share[1+i], weight)
		}
	}
	return secret
}

func multiply(a, b byte) (product byte) {
	for range 8 {
		product ^= -(b & 1) & a
		a = a<<1 ^ -(a>>7)&0x1b
		b >>= 1
	}
	return product
}

// invert raises a to the power 254.
func invert(a byte) byte {
	result := byte(1)
	for range 7 {
		a = multiply(a, a)
		result = multiply(result, a)
	}
	return result
}
