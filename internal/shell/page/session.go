// Package page answers the page's requests. The vault's contents stay here, in
// the worker: the page gets the rows that are on screen, and a secret only when
// the user asks for it.
package page

import (
	"context"
	"encoding/json"
	"io"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/input/container"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/inside"
)

// A Session is one user's files, and the vault that is open.
type Session struct {
	given        []vault.Source
	found        *core.Found
	page         *container.Kit // of the kit or the stick that they come from, or nil
	seals        []cards.Seal   // they are not among the vaults
	newSeal      cards.Seal     // of the last kit that was made with cards
	fingerprints map[*core.Vault]string
	paces        map[*core.Vault]flow.Pace
	// attempt is the one that opened the vault. Its credential can open it again, to salvage it.
	attempt flow.Attempt
	// rightPassphrase is what the last search found, if the vault did not open all the same.
	rightPassphrase string
	opened          *core.Opened
	later           *laterOpening
	merging         *merging      // set where opened is several saves as one
	entries         []vault.Entry // the vault's, and after them the details of its folders
	views           map[string]*view
	// lastSearch is done again when the vault is opened again, because the page still shows its results.
	lastSearch query
	// moveSteps are the QR codes that the user is stepping through.
	moveSteps    []codes.Step
	repairedCopy repairedCopy
	// inner is set while the user is in one of the open vault's files. Requests then go there.
	inner   *Session
	isInner bool
	holder  *core.Opened // of an inner session's vaults
	// archive is set where opened is an archive, which is one of the files of around.
	archive *inside.Archive
	around  *Session
}

// A Request is one call of the page.
type Request struct {
	Op     string
	Params json.RawMessage
	Transfer
}

// A Transfer is the bytes that go with a request: the files that it brings, and where it saves to.
type Transfer struct {
	Files  []vault.Source
	Output Output
	SaveAs string // names the output in messages
}

// Output takes files, one after another. A file is kept only if End says so.
type Output interface {
	io.Writer
	Begin(path string) error
	// End gives the path that the file got, where the output may change it.
	End(keep bool) (savedAs string, err error)
}

// Handle answers one request. No panic leaves it.
func (s *Session) Handle(ctx context.Context, request Request) (result any, err error) {
	defer fault.CatchPanic(&err)
	if op, found := atTheTop[request.Op]; found {
		return op.run(s, ctx, request)
	}
	if op, found := whileLocked[request.Op]; found {
		return op.run(s.innermost(), ctx, request)
	}
	op, found := onceOpen[request.Op]
	s = s.innermost()
	switch {
	case found && s.opened != nil:
		return op.run(s, ctx, request)
	case found && s.isInner: // it was meant for the vault that has just left the screen
		return nil, context.Canceled
	}
	return nil, fault.Failed("internal-error", request.Op)
}

func (s *Session) innermost() *Session {
	for s.inner != nil {
		s = s.inner
	}
	return s
}

// stillWanted fails if the user has cancelled. Call it just before a result takes effect.
// It pauses first, because a busy worker hears of a cancel only while it waits.
func stillWanted(ctx context.Context) error {
	time.Sleep(time.Millisecond)
	return ctx.Err()
}
