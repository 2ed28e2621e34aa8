package core_test

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
)

var rounds = flag.Int("rounds", 0, "how often each accident happens to each vault, with the whole search each time")

// What must come of an accident. Whatever it is, nothing else may pass for authentic.
type promise int

const (
	nothingFalse promise = iota
	repairedUnlessKeyIsLost
	repaired
	opensUnasked
)

type accident struct {
	name    string
	promise promise
	// happen returns nil where the accident cannot happen to these files.
	happen func(random *rand.Rand, files vaulttest.Files) vaulttest.Files
}

var accidents = []accident{
	{"a line end appended", opensUnasked, appended(func(*rand.Rand, []byte) []byte { return []byte("\r\n") })},
	{"zeros appended", opensUnasked, appended(func(random *rand.Rand, _ []byte) []byte {
		return make([]byte, 1+random.IntN(4096))
	})},
	{"an older tail appended", opensUnasked, appended(func(random *rand.Rand, data []byte) []byte {
		return data[len(data)-1-random.IntN(len(data)-1):]
	})},
	{"pasted into mail or chat", opensUnasked, pasted},
	{"LF to CRLF", repaired, everywhere("\n", "\r\n")},
	{"CRLF to LF", nothingFalse, everywhere("\r\n", "\n")},
	{"two copies with holes", repaired, twoCopies(func(*rand.Rand) byte { return 0 })},
	{"two copies with noise", repaired, twoCopies(func(random *rand.Rand) byte { return byte(random.Int()) })},
	{"a flipped bit", repairedUnlessKeyIsLost, somewhere(func(random *rand.Rand, data []byte, at int) []byte {
		data[at] ^= 1 << random.IntN(8)
		return data
	})},
	{"a changed byte", nothingFalse, somewhere(func(random *rand.Rand, data []byte, at int) []byte {
		return changeByte(data, at, random.Int())
	})},
	{"a dropped byte", nothingFalse, somewhere(func(_ *rand.Rand, data []byte, at int) []byte {
		return slices.Delete(data, at, at+1)
	})},
	{"an inserted byte", nothingFalse, somewhere(func(random *rand.Rand, data []byte, at int) []byte {
		return slices.Insert(data, at, byte(random.Int()))
	})},
	{"a lost sector", nothingFalse, somewhere(func(_ *rand.Rand, data []byte, at int) []byte {
		const sector = 512
		start := at - at%sector
		clear(data[start:min(start+sector, len(data))])
		return data
	})},
	{"a cut", nothingFalse, somewhere(func(_ *rand.Rand, data []byte, at int) []byte { return data[:at] })},
}

// anyPlace picks one of all the vault's bytes.
func anyPlace(random *rand.Rand, files vaulttest.Files) (name string, at int) {
	for _, data := range files {
		at += len(data)
	}
	at = random.IntN(at)
	for _, name = range files.Names() {
		if at < len(files[name]) {
			break
		}
		at -= len(files[name])
	}
	return name, at
}

type happening = func(*rand.Rand, vaulttest.Files) vaulttest.Files

func somewhere(change func(random *rand.Rand, data []byte, at int) []byte) happening {
	return func(random *rand.Rand, files vaulttest.Files) vaulttest.Files {
		name, at := anyPlace(random, files)
		return files.With(name, change(random, bytes.Clone(files[name]), at))
	}
}

func appended(tail func(random *rand.Rand, data []byte) []byte) happening {
	return func(random *rand.Rand, files vaulttest.Files) vaulttest.Files {
		name := files.Names()[random.IntN(len(files))]
		return files.With(name, slices.Concat(files[name], tail(random, files[name])))
	}
}

func everywhere(old, replacement string) happening {
	return func(_ *rand.Rand, files vaulttest.Files) (changed vaulttest.Files) {
		for name, data := range files {
			if bytes.Contains(data, []byte(old)) {
				files = files.With(name, bytes.ReplaceAll(data, []byte(old), []byte(replacement)))
				changed = files
			}
		}
		return changed
	}
}

// twoCopies spoils up to a sector of one file in each copy, at places that do not meet.
func twoCopies(fill func(*rand.Rand) byte) happening {
	return func(random *rand.Rand, files vaulttest.Files) vaulttest.Files {
		name := largest(files)
		size := min(512, len(files[name])/10)
		places := random.Perm(len(files[name]) / size)
		both := vaulttest.Files{}
		for i, folder := range []string{"a/", "b/"} {
			for other, data := range files {
				both[folder+other] = bytes.Clone(data)
			}
			for at := range size {
				both[folder+name][places[i]*size+at] = fill(random)
			}
		}
		return both
	}
}

func wrapped(text string, width int) string {
	var lines []string
	for line := range strings.Lines(text) {
		for piece := range slices.Chunk([]byte(strings.TrimRight(line, "\r\n")), width) {
			lines = append(lines, string(piece))
		}
	}
	return strings.Join(lines, "\n")
}

// pasted sends a text vault as it is, and one other file as base64. It then does two things that mail and chat do.
func pasted(random *rand.Rand, files vaulttest.Files) vaulttest.Files {
	name := largest(files)
	text := string(files[name])
	if !utf8.ValidString(text) {
		text = wrapped(base64.StdEncoding.EncodeToString(files[name]), 76)
	}
	if len(files) > 1 || input.LooksEncrypted(files[name][:input.HeadSize]) { // nothing marks that among words
		return nil
	}
	lineEnds := func(end string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, "\n", end) }
	}
	around := []func(string) string{
		func(text string) string { return "Hi Marta,\n\nhere it is:\n" + text + "\nBest wishes, Wren.\n" },
		func(text string) string { return "```\n" + text + "\n```" },
		func(text string) string { return wrapped(text, 76) },
	}
	lines := []func(string) string{
		lineEnds("\n    "), lineEnds("\n> "), lineEnds(" "), lineEnds(" \n"), lineEnds("\n\n"), lineEnds("\r"),
	}
	text = around[random.IntN(len(around))](text)
	return files.With(name, []byte(lines[random.IntN(len(lines))](text)))
}

func asAttachments(files vaulttest.Files) []byte {
	mail := "From: wren@example.com\nContent-Type: multipart/mixed;\n boundary=\"b\"\n\n--b\n\nHere it is.\n"
	for _, name := range files.Names() {
		mail += "--b\nContent-Transfer-Encoding: base64\nContent-Disposition: attachment; filename=\"" + name + "\"\n\n"
		mail += wrapped(base64.StdEncoding.EncodeToString(files[name]), 76) + "\n"
	}
	return []byte(strings.ReplaceAll(mail+"--b--\n", "\n", "\r\n"))
}

// promiseFor expects less where no tag covers every byte, because then not every repair can be confirmed.
func (s subject) promiseFor(a accident) promise {
	// In plain text, zeros may stand where accounts were, and a broken line may have lost its end.
	mayHideLoss := a.name == "zeros appended" || a.name == "pasted into mail or chat"
	switch {
	case s.info.Protection == vault.NotEncrypted && mayHideLoss:
		return nothingFalse
	case s.Format == "openssl" && a.name == "an older tail appended": // nothing tells that from the file's own data
		return nothingFalse
	case s.keepsNames(): // a file's size is listed unread, so bytes after its end need a repair
		return nothingFalse
	case s.info.Protection != vault.Authenticated && a.promise != opensUnasked:
		return nothingFalse
	}
	return a.promise
}

func (s subject) comesBackFrom(t *testing.T, a accident) {
	salvager := with(s.kdfs)
	a.promise = s.promiseFor(a)
	if a.promise == nothingFalse && *rounds == 0 {
		salvager.budget /= 64
	}
	var earlier vaulttest.Files
	for round := range cmp.Or(*rounds, vaulttest.ByDepth(1, 2)) {
		files := a.happen(vaulttest.Random(seedOf(s.ID, a.name, round)), s.Vault)
		if files == nil || maps.EqualFunc(files, earlier, bytes.Equal) {
			continue
		}
		earlier = files
		what := fmt.Sprint("round ", round, ", ", s.firstChange(files))

		unknownKeys := s.kdfs.Unknown()
		got := s.open(t, files, core.Options{})
		// The quick KDFs are not among those that are counted.
		isKeyLost := s.kdfs.Unknown() > unknownKeys || s.kdfs.IsIdle() && vault.KindOf(got.err) == vault.WrongPassphrase
		s.checkDamaged(t, got, core.Options{}, what)
		if a.promise != opensUnasked {
			got = salvager.recover(t, files, credentialOf(s.Case), salvage)
			s.checkDamaged(t, got, salvage, what)
		}

		switch {
		case got.err == nil:
			s.checkRepairedCopy(t, got, what)
		case a.promise >= repaired, a.promise == repairedUnlessKeyIsLost && !isKeyLost:
			t.Errorf("%s: %v", what, got.err)
		default:
			t.Logf("%s: %v", what, got.err)
		}
		tallies.add(s, a, got)
	}
}

func seedOf(parts ...any) uint64 { return uint64(crc32.ChecksumIEEE(fmt.Append(nil, parts...))) }

func (s subject) firstChange(files vaulttest.Files) string {
	for _, name := range files.Names() {
		original := s.Vault[strings.TrimPrefix(strings.TrimPrefix(name, "a/"), "b/")]
		for at, b := range files[name] {
			if at == len(original) || b != original[at] {
				return fmt.Sprint(name, " at ", at, " of ", len(original))
			}
		}
	}
	return "at the end"
}

// checkRepairedCopy wants the saved copy to open by itself, with no repair.
func (s subject) checkRepairedCopy(t *testing.T, got outcome, what string) {
	t.Helper()
	if len(got.Repaired()) == 0 {
		return
	}
	files, faults := repairedCopy(t, got.Opened)
	if faults != nil {
		t.Fatalf("%s: the repaired copy has %v", what, faults)
	}
	again := s.open(t, files, core.Options{})
	wantKind(t, again.err, "", what, "in the repaired copy")
	s.checkDamaged(t, again, core.Options{}, what+", in the repaired copy")
}
