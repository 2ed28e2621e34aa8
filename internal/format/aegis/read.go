package aegis

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/hex"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

func (l *locked) read(ctx context.Context, r *repair.Repairer, master []byte) (*vault.Contents, error) {
	m := repair.Message{
		Key:    crypt.GCM.Key(master),
		Nonce:  l.db.nonce,
		Sealed: l.db.sealed,
		File:   input.FromBytes(l.file.Name, l.db.sealed),
	}
	if plain, authentic := m.Open(); authentic {
		return parse(plain)
	}
	// The message is stored as text, so repair it apart and then write it back.
	apart := &repair.Repairer{Allowed: r.Allowed}
	plain, isRepaired := apart.Repair(ctx, m)
	if !isRepaired {
		r.Suspect(l.clue(m))
		decrypt := func(ciphertext []byte) []byte { return m.Key.DecryptUnauthenticated(m.Nonce, ciphertext) }
		return r.Salvage(l.diagnose(m), func() *vault.Contents {
			return salvage(format.DecryptAroundHoles(l.document.Get("db").Bytes(), decrypt))
		})
	}
	repaired, err := apart.Repaired(m.File).ReadAll()
	if err != nil {
		return nil, err
	}
	r.Record(l.file, l.editsFor(repaired)...)
	return parse(plain)
}

// diagnose gives no offsets, for those of the message are not the file's.
func (l *locked) diagnose(m repair.Message) error {
	m.Sealed = nil
	return m.Diagnose()
}

// editsFor returns the edits that put another message in the file.
func (l *locked) editsFor(sealed []byte) []repair.Edit {
	tagStart := len(sealed) - crypt.TagSize
	db := l.document.Get("db")
	tag := l.document.Get("header").Get("params").Get("tag")
	letters := base64.StdEncoding.AppendEncode(nil, sealed[:tagStart])
	if bytes.Contains(db.Raw, []byte(`\/`)) {
		letters = bytes.ReplaceAll(letters, []byte("/"), []byte(`\/`))
	}
	return []repair.Edit{l.replace(db, letters), l.replace(tag, hex.AppendEncode(nil, sealed[tagStart:]))}
}

func (l *locked) replace(value jsontree.Value, raw []byte) repair.Edit {
	span := l.spanOf(value)
	return repair.Replace(span.Start, span.End-span.Start, raw...)
}

func (l *locked) spanOf(value jsontree.Value) repair.Span {
	end := value.OffsetIn(l.text, len(value.Raw))
	return repair.Span{Start: end - int64(len(value.Raw)), End: end}
}

// clue points to where the plaintext turns to noise.
func (l *locked) clue(m repair.Message) repair.Clue {
	db := l.document.Get("db")
	near := func() []repair.Span {
		noise := text.SoundLength(m.Key.DecryptUnauthenticated(m.Nonce, m.Sealed))
		return []repair.Span{format.NearNoise(noise, func(letter int) int64 { return db.OffsetIn(l.text, letter) })}
	}
	return repair.Clue{Span: l.spanOf(db), Near: near}
}
