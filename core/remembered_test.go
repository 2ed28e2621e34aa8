package core_test

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

// isFoundFromMemory is part of the conformance suite.
func (s subject) isFoundFromMemory(t *testing.T) {
	if s.info.Credential == vault.Identity || s.Passphrase == "" {
		return
	}
	given := core.Credential{Remembered: "an older one\n\n" + s.Passphrase + "!\n", KeyFile: s.KeyFile}
	if s.info.Credential == vault.Words {
		given.Remembered = "an older one\n\n" + s.Passphrase
	}
	got := with(s.kdfs).recover(t, s.Vault, given, core.Options{})
	wantSame(t, got, s.want)
	if got.Corrected != s.Passphrase || got.Warnings[0].Code != "remembered-line" || got.Warnings[0].Args[0] != "3" {
		t.Errorf("found %q, with %v", got.Corrected, got.Warnings)
	}
}

// triesMade counts the derivations that have ended. It gives noise for each.
type triesMade struct {
	mu    sync.Mutex
	ended map[crypt.KeyID]int
}

func (c *triesMade) Derive(ctx context.Context, d crypt.Derivation) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	c.ended[d.ID]++
	return make([]byte, d.Size), nil
}

func TestASearchThatIsStoppedAndContinuedMakesEveryTry(t *testing.T) {
	t.Parallel()
	files := vaulttest.Suite(t, "kdbx", "shells")[0].Vault
	given := core.Credential{Remembered: "7"}
	search := func(stopAt int64) (map[crypt.KeyID]int, error) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		// It goes by the position: a count of derivations can grow while the very first try is still waiting.
		ctx = progress.With(ctx, func(stage string, position, _ int64) {
			if stage == progress.Remembered && stopAt >= 0 && position >= stopAt {
				stop()
			}
		})
		counter := &triesMade{ended: map[crypt.KeyID]int{}}
		found, err := core.DetectWith(ctx, counter, 0, files.Sources())
		vaulttest.Must(t, err)
		_, err = found.Vaults[0].Open(ctx, given, core.Options{})
		vaulttest.Explained(t, err)
		return counter.ended, err
	}
	whole, err := search(-1)
	wantKind(t, err, vault.WrongPassphrase)
	total, _ := strconv.Atoi(fault.NoteOf(err).Args[0])

	before, err := search(50)
	if !errors.Is(err, context.Canceled) || fault.NoteOf(err).Code != "remembered-stopped" {
		t.Fatal(err)
	}
	given.Tried, _ = strconv.Atoi(fault.NoteOf(err).Args[0])
	after, err := search(-1)
	wantKind(t, err, vault.WrongPassphrase)
	for id := range whole {
		if before[id]+after[id] == 0 {
			t.Fatal("a try was left out")
		}
	}
	if given.Tried == 0 || len(after) >= len(whole) {
		t.Errorf("it went on from %d, and made %d of %d tries", given.Tried, len(after), len(whole))
	}

	given.Tried = total + 1
	if _, err := search(-1); fault.NoteOf(err).Code != "remembered-position" {
		t.Error(err)
	}
}

func TestNoLineIsCalledRightWhereAKeyFileOpensTheVault(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "aescrypt/v2-key-file")
	got := recoverAll(t, c.Vault, core.Credential{Remembered: "not it", KeyFile: c.KeyFile}, core.Options{})
	if got.err != nil || got.Corrected != "" || got.warns("remembered-line") {
		t.Errorf("%v, %+v", got.err, got.Opened)
	}
}
