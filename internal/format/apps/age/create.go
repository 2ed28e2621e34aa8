package age

import (
	"context"
	"encoding/base64"
	"io"
	"strconv"

	"filippo.io/age"

	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

const (
	// UsualWorkFactor is the cost that the age program gives a passphrase: scrypt with N = 2¹⁸.
	UsualWorkFactor = 18
	// ChunkSize is how much of the content is authenticated, or lost, together.
	ChunkSize = chunkSize
)

type recipientFunc func(fileKey []byte) ([]*age.Stanza, error)

func (f recipientFunc) Wrap(fileKey []byte) ([]*age.Stanza, error) { return f(fileKey) }

// Create starts a binary age file with a passphrase. The file is whole only after Close, which does not close w.
// It derives the key itself, because the library's own recipient cannot use the fast scrypt.
func Create(ctx context.Context, w io.Writer, passphrase string, workFactor int) (io.WriteCloser, error) {
	if passphrase == "" {
		return nil, fault.Usage("new-passphrase-empty")
	}
	if len(passphrase) > limit.Passphrase {
		return nil, fault.TooLarge("passphrase-too-long", limit.Passphrase>>10)
	}
	salt := crypt.Random(saltSize)
	derived, err := scryptWith(salt, uint64(workFactor)).Key(ctx, crypt.Direct, []byte(passphrase))
	if err != nil {
		return nil, err
	}
	wrap := func(fileKey []byte) ([]*age.Stanza, error) {
		zeroNonce := make([]byte, 12)
		return []*age.Stanza{{
			Type: scryptType,
			Args: []string{base64.RawStdEncoding.EncodeToString(salt), strconv.Itoa(workFactor)},
			Body: crypt.ChaCha.Key(derived).Seal(nil, zeroNonce, fileKey, nil),
		}}, nil
	}
	return age.Encrypt(w, recipientFunc(wrap))
}
