package format

import (
	"bytes"
	"context"
	"encoding/base64"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// A TextMessage is an AEAD message whose base64 starts one of a JSON file's strings.
type TextMessage struct {
	repair.Message
	// Prefix is what the base64 holds before Sealed, such as a nonce.
	Prefix []byte
	// Edits, if set, stands in for [TextMessage.Rewrite] where part of the message is stored elsewhere.
	Edits func(sealed []byte) []repair.Edit

	json    *JSON
	value   jsontree.Value
	letters []byte
}

// Message decodes the letters that value starts with. The caller adds the key and the nonce.
// If there are fewer bytes than prefixSize, Prefix has them all.
func (j *JSON) Message(value jsontree.Value, letters []byte, prefixSize int) TextMessage {
	decoded := text.DamagedBase64(letters, text.Base64Standard)
	prefixSize = min(prefixSize, len(decoded))
	m := TextMessage{Prefix: decoded[:prefixSize], json: j, value: value, letters: letters}
	m.Sealed = decoded[prefixSize:]
	return m
}

// Unlock is [UnlockMessage] for a message in text.
func (m TextMessage) Unlock(ctx context.Context, test repair.KeyTest, parser repair.Parser) Read {
	return tryKey(ctx, test, m.Message, parser, m.Reader(parser))
}

// Reader reads the message with a key that is known to be right.
func (m TextMessage) Reader(parser repair.Parser) Read {
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		plain, authentic := m.Open()
		if !authentic {
			plain, authentic = m.repair(ctx, r)
		}
		if authentic {
			return parser.Parse(plain, r.Budget())
		}
		r.Suspect(m.clue())
		return r.Salvage(m.diagnose(), func() *vault.Contents {
			return parser.Salvage(DecryptAroundHoles(m.letters, m.decrypt), r.Budget())
		})
	}
}

// repair works on the message apart from its file, and then writes it back.
func (m TextMessage) repair(ctx context.Context, r *repair.Repairer) (plain []byte, isRepaired bool) {
	m.File = input.FromBytes(m.json.file.Name, m.Sealed)
	apart := &repair.Repairer{Allowed: r.Allowed}
	plain, isRepaired = apart.Repair(ctx, m.Message)
	if !isRepaired {
		return nil, false
	}
	sealed := m.Key.Seal(nil, m.Nonce, plain, m.Associated)
	if m.Edits != nil {
		r.Record(m.json.file, m.Edits(sealed)...)
	} else {
		r.Record(m.json.file, m.Rewrite(sealed))
	}
	return plain, true
}

// Rewrite returns the edit that puts other bytes after the prefix.
func (m TextMessage) Rewrite(sealed []byte) repair.Edit {
	letters := base64.StdEncoding.EncodeToString(slices.Concat(m.Prefix, sealed))
	raw := jsontree.NewString("", letters+m.value.Text()[len(m.letters):]).Raw
	if bytes.Contains(m.value.Raw, []byte(`\/`)) {
		raw = bytes.ReplaceAll(raw, []byte("/"), []byte(`\/`))
	}
	return m.json.Replace(m.value, raw)
}

func (m TextMessage) decrypt(decoded []byte) []byte {
	return m.Key.DecryptUnauthenticated(m.Nonce, decoded[min(len(m.Prefix), len(decoded)):])
}

// diagnose gives no offsets, because offsets in the decoded message are not offsets in the file.
func (m TextMessage) diagnose() error { return repair.Message{File: m.json.file}.Diagnose() }

// clue points to where the plaintext turns to noise.
func (m TextMessage) clue() repair.Clue {
	offsetOf := func(letter int) int64 { return m.value.OffsetIn(m.json.Text, letter) }
	near := func() []repair.Span {
		noise := text.SoundLength(m.Key.DecryptUnauthenticated(m.Nonce, m.Sealed))
		return []repair.Span{NearNoise(len(m.Prefix)+noise, offsetOf)}
	}
	return repair.Clue{Span: m.json.SpanOf(m.value), Near: near}
}
