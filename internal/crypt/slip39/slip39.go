// Package slip39 splits a secret into shares of words, and joins them again, as SLIP-39 specifies.
// It reads any set of shares. It writes a set of one group.
package slip39

import (
	"context"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"slices"

	"rescate/internal/crypt"
)

// MostShares is the most that a group can have.
const MostShares = 16

// The ways in which shares can fail to be a set.
var (
	ErrMixed = errors.New("the shares are not different shares of one set")
	ErrCount = errors.New("the number of shares is not the threshold")
)

// Split returns count shares, of which any threshold give the secret back. It uses no passphrase.
// The secret must have an even number of bytes, 16 or more.
func Split(ctx context.Context, secret []byte, threshold, count int) ([]Share, error) {
	if threshold < 2 || threshold > count || count > MostShares {
		return nil, ErrCount
	}
	identifier := binary.BigEndian.Uint16(randomBytes(2)) >> 1
	set := Set{Identifier: int(identifier), IsExtendable: true, IterationExponent: 1, GroupThreshold: 1, GroupCount: 1}
	encrypted, err := set.feistel(ctx, secret, "", []byte{0, 1, 2, 3})
	if err != nil {
		return nil, err
	}
	shares := make([]Share, count)
	for i, value := range splitValue(encrypted, threshold, count) {
		shares[i] = Share{Set: set, MemberIndex: i, MemberThreshold: threshold, Value: value}
	}
	return shares, nil
}

// Combine returns the secret. It needs exactly the threshold of groups, each with exactly its threshold of shares.
// A wrong passphrase gives another secret, and no error.
func Combine(ctx context.Context, shares []Share, passphrase string) ([]byte, error) {
	if len(shares) == 0 {
		return nil, ErrCount
	}
	first := shares[0]
	groups := map[int][]Share{}
	for _, share := range shares {
		if share.Set != first.Set || len(share.Value) != len(first.Value) {
			return nil, ErrMixed
		}
		groups[share.GroupIndex] = append(groups[share.GroupIndex], share)
	}
	if len(groups) != first.GroupThreshold {
		return nil, ErrCount
	}

	var points []point
	for index, members := range groups {
		value, err := combineGroup(members)
		if err != nil {
			return nil, err
		}
		points = append(points, point{byte(index), value})
	}
	encrypted, err := recoverValue(points)
	if err != nil {
		return nil, err
	}
	return first.feistel(ctx, encrypted, passphrase, []byte{3, 2, 1, 0})
}

func combineGroup(members []Share) ([]byte, error) {
	threshold := members[0].MemberThreshold
	var points []point
	for _, member := range members {
		x := byte(member.MemberIndex)
		isRepeated := slices.ContainsFunc(points, func(p point) bool { return p.x == x })
		if isRepeated || member.MemberThreshold != threshold {
			return nil, ErrMixed
		}
		points = append(points, point{x, member.Value})
	}
	if len(points) != threshold {
		return nil, ErrCount
	}
	return recoverValue(points)
}

// feistel encrypts with its rounds in rising order, and decrypts with them in falling order.
func (s Set) feistel(ctx context.Context, input []byte, passphrase string, rounds []byte) ([]byte, error) {
	const baseIterations = 2500
	var salt []byte
	if !s.IsExtendable {
		salt = binary.BigEndian.AppendUint16([]byte("shamir"), uint16(s.Identifier))
	}
	half := len(input) / 2
	left := slices.Clone(input[:half])
	right := slices.Clone(input[half:])
	for _, round := range rounds {
		kdf := crypt.PBKDF2{
			Hash:       crypt.SHA256,
			Iterations: baseIterations << s.IterationExponent,
			Salt:       slices.Concat(salt, right),
			Size:       half,
		}
		mask, err := kdf.Key(ctx, crypt.Direct, append([]byte{round}, passphrase...))
		if err != nil {
			return nil, err
		}
		subtle.XORBytes(left, left, mask)
		left, right = right, left
	}
	return slices.Concat(right, left), nil
}
