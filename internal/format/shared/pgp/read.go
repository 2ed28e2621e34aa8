package pgp

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/work/progress"
)

type message struct {
	file                   *input.File
	slots                  []slot
	isChunked, isProtected bool
}

func (m *message) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	for _, passphrase := range format.InCodePages(key.Passphrase) {
		key.Passphrase = passphrase
		read, err := m.trySlots(ctx, key)
		if !errors.Is(err, errWrongKey) {
			return read, err
		}
	}
	return nil, fault.Wrong("wrong-or-header")
}

func (m *message) trySlots(ctx context.Context, key format.Key) (format.Read, error) {
	for _, each := range m.slots {
		opened, err := each.open(ctx, key.Deriver, key.Passphrase)
		if err != nil {
			return nil, err
		}
		if opened.key == nil {
			continue
		}
		d := decryption{m, opened}
		if each.mode == nil {
			err = d.checkKey(ctx, key.IsGuess)
		}
		if err == nil {
			return d.read, nil
		}
		if !errors.Is(err, errWrongKey) {
			return nil, err
		}
	}
	return nil, errWrongKey
}

// A decryption is a message with a session key.
type decryption struct {
	*message
	key session
}

// checkKey is for a slot with no tag of its own. The first bytes will do for a
// passphrase that was typed. Among thousands of guesses, some pass those by chance.
func (d decryption) checkKey(ctx context.Context, isGuess bool) error {
	s, err := openStream(d.file, false)
	if err != nil {
		return explainHeader(d.file, err)
	}
	plain, err := s.decrypt(d.key)
	if err != nil {
		return d.explainKey(err)
	}
	isSound := startsSoundly(bufio.NewReader(plain))
	switch {
	case isSound && (d.isChunked || !isGuess):
		return nil
	case d.isChunked, isGuess && !isSound:
		return errWrongKey
	}
	// The packet that holds the hash is 16 more bits of proof, even if the hash is wrong.
	if _, err := d.pass(ctx, io.Discard); err != nil && !errors.Is(err, errNotAuthentic) {
		return d.explainKey(err)
	}
	return nil
}

func (d decryption) explainKey(err error) error {
	if kind := vault.KindOf(err); kind == vault.Cancelled || kind == vault.Failed && fault.IsWorded(err) {
		return err
	}
	return errWrongKey
}

// A result is what one pass over the whole message found.
type result struct {
	content
	end int64 // of the message, within the file
}

// pass writes the file to w. Only at its end is any of that known to be authentic.
func (d decryption) pass(ctx context.Context, w io.Writer) (result, error) {
	s, err := openStream(d.file, !d.isProtected)
	if err != nil {
		return result{}, err
	}
	decrypted, err := s.decrypt(d.key)
	if err != nil {
		return result{}, err
	}
	plain := watched{ctx, decrypted, s}
	output := format.NewOutput(ctx, w)
	u := &unpacker{w: output, budget: limit.LargestContent(d.file.Size)}
	malformed := u.unpack(plain, 0)
	if output.Err != nil {
		return result{content: u.content}, output.Err
	}
	// Damage explains what is malformed, so the cipher has the first word.
	_, err = io.Copy(io.Discard, plain)
	switch {
	case err != nil || malformed != nil:
	case s.armor == nil:
		return result{u.content, s.endWithFillers()}, nil
	default:
		err = s.finishArmor()
	}
	return result{u.content, s.offset()}, cmp.Or(err, malformed)
}

func (s *stream) finishArmor() error {
	if err := skipFillers(s.packets); err != nil {
		return err
	}
	extra, err := io.Copy(io.Discard, s.packets)
	switch {
	case err != nil:
		return err
	case extra > 0 || s.armor.failsItsSum():
		return errMalformed
	}
	return nil
}

// watched reports progress, and ends once the work is cancelled.
type watched struct {
	ctx   context.Context
	plain io.Reader
	*stream
}

func (w watched) Read(into []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	progress.Report(w.ctx, progress.Read, w.offset(), w.stored.Size())
	return w.plain.Read(into)
}

func (d decryption) explain(err error) error {
	switch {
	case err == nil, fault.IsWorded(err), vault.KindOf(err) == vault.Cancelled:
		return err
	case errors.Is(err, errExpands):
		return fault.TooLarge("content-too-large", limit.LargestContent(d.file.Size)>>20)
	}
	return fault.Damaged("right-but-changed", d.file.Name)
}

// read goes through the whole message, because only its end gives the file's size and authenticates it.
func (d decryption) read(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
	kept := &keptIfSmall{}
	found, err := d.pass(ctx, kept)
	err = d.explain(err)
	file := vault.File{Path: d.nameOf(found.content), Size: found.size, Modified: found.modified, Data: d}
	contents := &vault.Contents{Files: []vault.File{file}}
	if found.size <= largestKept {
		contents.Files[0].Data = format.Held(kept.kept)
	} else if err != nil {
		contents.Files[0].Data = remains{d}
	}
	if found.isSigned {
		contents.Warnings = append(contents.Warnings, fault.Note("pgp-signed"))
	}
	switch {
	case err == nil:
		contents.Warnings = append(contents.Warnings, d.trailingBytes(found.end)...)
		return contents, nil
	case vault.KindOf(err) != vault.Damaged:
		return nil, err
	case found.size == 0:
		contents.Files = nil
	}
	r.Suspect(d.clue(r.Trial))
	return r.Salvage(err, func() *vault.Contents { return d.withMarkedText(ctx, contents, found.content, r.Budget()) })
}

func (d decryption) trailingBytes(end int64) []vault.Note {
	start := make([]byte, min(d.file.Size-end, input.HeadSize))
	isBlank := d.file.Fill(start, end) == nil && len(start) < input.HeadSize && len(bytes.TrimSpace(start)) == 0
	if isBlank && isArmored(d.file.Head()) {
		return nil
	}
	return format.TrailingBytes(d.file, end)
}

// nameOf prefers the stored name. "_CONSOLE" only asks that the text be shown and not saved.
func (d decryption) nameOf(c content) string {
	if c.name != "" && c.name != "_CONSOLE" && c.name != "-" {
		return text.Windows1252.UnlessUTF8([]byte(c.name))
	}
	name := d.file.Base()
	extension := path.Ext(name)
	if extension != name && slices.Contains([]string{".gpg", ".pgp", ".asc"}, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// Copy authenticates the message again, because the file may have changed since it was read.
func (d decryption) Copy(ctx context.Context, w io.Writer) error {
	output := format.NewOutput(ctx, w)
	_, err := d.pass(progress.With(ctx, nil), output)
	return cmp.Or(output.Err, d.explain(err))
}

// remains is all that comes of a damaged message.
type remains struct{ decryption }

func (r remains) Copy(ctx context.Context, w io.Writer) error {
	if err := r.decryption.Copy(ctx, w); vault.KindOf(err) != vault.Damaged {
		return err
	}
	return nil
}

const largestKept = 16 << 20

// keptIfSmall spares a small file a second pass.
type keptIfSmall struct{ kept []byte }

func (k *keptIfSmall) Write(p []byte) (int, error) {
	if len(k.kept) <= largestKept {
		k.kept = append(k.kept, p...)
	}
	return len(p), nil
}
