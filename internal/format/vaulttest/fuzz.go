package vaulttest

import (
	"context"
	"io"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// Nearly every fuzzed input is damaged, and a whole search for its repair would take the time of a thousand others.
const repairWork = 1 << 18

// Fuzz fuzzes a format. Each input stands in for one file of one of the cases,
// which is then opened and salvaged; no mutation gets past a tag that way, so it
// is also given to plaintext, which should run the parsers behind the cipher.
func Fuzz(
	f *testing.F,
	subject format.Format,
	cases []string,
	plaintext func(t *testing.T, data []byte),
	seeds ...string,
) {
	type slot struct {
		Case
		name string
	}
	var slots []slot
	kdfs := &KDFs{}
	for _, id := range cases {
		c := Load(f, id)
		if exercise(f, subject, c.Key(kdfs), c.Vault) == 0 {
			f.Fatalf("%s does not open", id)
		}
		for _, name := range c.Vault.Names() {
			f.Add(uint8(len(slots)), c.Vault[name])
			slots = append(slots, slot{c, name})
		}
	}
	for _, seed := range seeds {
		f.Add(uint8(0), []byte(seed))
	}
	kdfs.Freeze()
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		s := slots[int(which)%len(slots)]
		exercise(t, subject, s.Key(kdfs), s.Vault.With(s.name, data))
		plaintext(t, data)
	})
}

// Explained fails a test on an error that a user could make nothing of.
func Explained(tb testing.TB, err error) bool {
	tb.Helper()
	if code := fault.NoteOf; err != nil && (code(err).Code == "internal-error" || code(err).Code == "io-failed") {
		tb.Fatalf("unexplained failure: %v", err)
	}
	return err == nil
}

// exercise does all that the core would, and returns how many vaults opened.
func exercise(tb testing.TB, subject format.Format, key format.Key, files Files) (opened int) {
	ctx := context.Background()
	set := Gather(tb, subject, files)
	for _, file := range set.Files {
		var v *format.Vault
		var err error
		if isOffered(subject, file) {
			v, err = subject.Describe(&format.Candidate{File: file, Set: set})
			if !Explained(tb, err) {
				continue
			}
		} else if subject.Headerless != nil {
			v = subject.Headerless.Guess(file)
		}
		if v == nil {
			continue
		}
		read, err := v.Unlock(ctx, key)
		if !Explained(tb, err) {
			continue
		}
		contents, err := read(ctx, &repair.Repairer{Allowed: true, SearchWork: repairWork})
		if Explained(tb, err) {
			ReadFiles(ctx, tb, contents)
			opened++
		}
	}
	return opened
}

// ReadFiles reads every file, and salvages those that are damaged.
func ReadFiles(ctx context.Context, tb testing.TB, contents *vault.Contents) {
	for _, file := range contents.Files {
		err := file.Data.Copy(ctx, io.Discard)
		if salvager, can := file.Data.(vault.Salvager); !Explained(tb, err) && can {
			_, err := salvager.Salvage(ctx, io.Discard)
			Explained(tb, err)
		}
	}
}

// Both returns a plaintext function that runs a parser and its salvager.
func Both(parse parseFunc, salvage func([]byte, *budget.Budget) *vault.Contents) func(*testing.T, []byte) {
	return func(t *testing.T, data []byte) {
		_, err := parse(data, budget.Separate())
		Explained(t, err)
		ReadFiles(t.Context(), t, salvage(data, budget.Separate()))
	}
}

// Gather makes a set of files as detection would, were subject the only format.
func Gather(tb testing.TB, subject format.Format, files Files) *input.Set {
	var trees []*input.Tree
	if subject.Tree != nil {
		trees = append(trees, subject.Tree)
	}
	isVault := func(start []byte) bool { return subject.Sniff(format.ParseHead(start)) }
	set, err := input.Gather(context.Background(), files.Sources(), isVault, trees...)
	Must(tb, err)
	return set
}
