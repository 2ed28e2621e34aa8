package slip39

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"

	"rescate/internal/crypt/gf256"
)

// The polynomial holds the secret at one place, and a digest of it at another.
const (
	digestPlace = 254
	secretPlace = 255
	digestSize  = 4
)

// ErrDigest means that the shares are well formed, but do not come from one secret.
var ErrDigest = errors.New("the shares' digest fails")

// A point is the value at x of one polynomial for each byte.
type point struct {
	x byte
	y []byte
}

// interpolate returns the value at x of the polynomials through points, whose places must differ.
func interpolate(points []point, x byte) []byte {
	y := make([]byte, len(points[0].y))
	for _, p := range points {
		weight := byte(1)
		for _, other := range points {
			if other.x != p.x {
				weight = gf256.Multiply(weight, x^other.x)
				weight = gf256.Multiply(weight, gf256.Invert(p.x^other.x))
			}
		}
		for i := range y {
			y[i] ^= gf256.Multiply(weight, p.y[i])
		}
	}
	return y
}

func digest(key, secret []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(secret)
	return mac.Sum(nil)[:digestSize]
}

func randomBytes(size int) []byte {
	random := make([]byte, size)
	rand.Read(random)
	return random
}

// splitValue needs a threshold of two or more.
func splitValue(secret []byte, threshold, count int) [][]byte {
	key := randomBytes(len(secret) - digestSize)
	points := []point{{secretPlace, secret}, {digestPlace, append(digest(key, secret), key...)}}
	for x := range byte(threshold - 2) {
		points = append(points, point{x, randomBytes(len(secret))})
	}
	values := make([][]byte, count)
	for x := range values {
		values[x] = interpolate(points, byte(x))
	}
	return values
}

// recoverValue needs exactly as many points as the threshold. A threshold of one has no digest.
func recoverValue(points []point) ([]byte, error) {
	if len(points) == 1 {
		return points[0].y, nil
	}
	secret := interpolate(points, secretPlace)
	check := interpolate(points, digestPlace)
	if !hmac.Equal(check[:digestSize], digest(check[digestSize:], secret)) {
		return nil, ErrDigest
	}
	return secret, nil
}
