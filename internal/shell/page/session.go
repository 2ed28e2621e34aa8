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
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// A Session is one user's files, and the vault that is open.
type Session struct {
	found        *core.Found
	fingerprints map[*core.Vault]string
	chosen       *core.Vault
	opened       *core.Opened
	entries      []vault.Entry // the vault's, and after them the details of its folders
	// credential lets the vault be opened again, to salvage it.
	credential core.Credential
	nearMisses bool // it was opened with them, which it needs again if the mistake was not in the passphrase
	// salvage is set once the user has asked to see what is not authenticated.
	salvage bool
	views   map[string]*view
	// lastSearch is done again when the vault is opened again, because the page still shows its results.
	lastSearch call
	// moveSteps are the QR codes that the user is stepping through.
	moveSteps    []codes.Step
	repairedCopy repairedCopy
	// inner is set while the user is in one of the open vault's files. Requests then go there.
	inner *Session
}

// A Request is one call of the page.
type Request struct {
	Op     string
	Params json.RawMessage
	Files  []vault.Source
	Output Output
}

// Output takes files, one after another. A file is kept only if End says so.
type Output interface {
	io.Writer
	Begin(path string) error
	// End gives the path that the file got, where the output may change it.
	End(keep bool) (savedAs string, err error)
}

// params is every parameter that any request has.
type params struct {
	Vault, Entry, Field, File, Start, Count int
	Version                                 int // 0 for the entry itself, and 1 for the one before it
	Text, Passphrase, Note, Kind, Type      string
	View, Folder, SaveAs                    string
	NearMisses, Salvage, All, Secrets       bool
	Time                                    int64
	Names                                   []string
}

type call struct {
	params
	files  []vault.Source
	output Output
}

type handler func(*Session, context.Context, call) (any, error)

var (
	atTheTop = map[string]handler{
		"detect":      (*Session).detect,
		"leave":       (*Session).leave,
		"checkFolder": (*Session).checkFolder,
	}
	whileLocked = map[string]handler{
		"reserve":   (*Session).reserve,
		"hasCopy":   (*Session).hasCopy,
		"hint":      (*Session).hint,
		"unlock":    (*Session).unlock,
		"kit":       (*Session).saveKit,
		"originals": (*Session).saveOriginals,
	}
	onceOpen = map[string]handler{
		"corrected":    (*Session).corrected,
		"folders":      (*Session).folders,
		"search":       (*Session).search,
		"rows":         (*Session).rows,
		"entry":        (*Session).entry,
		"value":        (*Session).value,
		"code":         (*Session).code,
		"nextCode":     (*Session).nextCode,
		"qr":           (*Session).qr,
		"planMove":     (*Session).planMove,
		"moveStep":     (*Session).moveStep,
		"print":        (*Session).print,
		"file":         (*Session).saveFile,
		"files":        (*Session).saveFiles,
		"exportParts":  (*Session).exportParts,
		"export":       (*Session).export,
		"planRepaired": (*Session).planRepaired,
		"repaired":     (*Session).saveRepaired,
		"drill":        (*Session).drill,
		"salvage":      (*Session).reopen,
		"text":         (*Session).text,
		"holdsVault":   (*Session).holdsVault,
		"enter":        (*Session).enter,
	}
)

// Handle answers one request. No panic leaves it.
func (s *Session) Handle(ctx context.Context, request Request) (result any, err error) {
	defer fault.CatchPanic(&err)
	c := call{files: request.Files, output: request.Output}
	if err := json.Unmarshal(request.Params, &c.params); err != nil {
		return nil, fault.Failed("internal-error", err)
	}
	if handle := atTheTop[request.Op]; handle != nil {
		return handle(s, ctx, c)
	}
	for s.inner != nil {
		s = s.inner
		if s.opened == nil && onceOpen[request.Op] != nil { // it was meant for the vault that has just left the screen
			return nil, context.Canceled
		}
	}
	handle := whileLocked[request.Op]
	if handle == nil && s.opened != nil {
		handle = onceOpen[request.Op]
	}
	if handle == nil {
		return nil, fault.Failed("internal-error", request.Op)
	}
	return handle(s, ctx, c)
}

// stillWanted fails if the user has cancelled. It pauses first, because a
// busy worker hears of that only when it waits. Call it just before a result takes effect.
func stillWanted(ctx context.Context) error {
	time.Sleep(time.Millisecond)
	return ctx.Err()
}

// object is a JSON object in a reply.
type object = map[string]any

// Reply encodes a request's result, or its failure.
func Reply(result any, err error) string {
	reply := object{"result": result}
	if err != nil {
		reply = object{"error": failure(err)}
	}
	encoded, _ := json.Marshal(reply) // replies hold only maps, slices and scalars
	return string(encoded)
}

func failure(err error) object {
	if err == nil {
		return nil
	}
	o := note(fault.NoteOf(err))
	o["kind"] = vault.KindOf(err)
	o["mayBeNearMiss"] = fault.MayHelp(fault.NearMisses, err)
	o["mayBeRepaired"] = fault.MayHelp(fault.Repair, err)
	return o
}

// note escapes its arguments, which may be names that would hide or reorder the text around them.
func note(n vault.Note) object {
	args := make([]string, len(n.Args))
	for i, arg := range n.Args {
		args[i] = text.Escape(arg)
	}
	return object{"code": n.Code, "args": args}
}

func notes(list []vault.Note) []object {
	converted := make([]object, len(list))
	for i, n := range list {
		converted[i] = note(n)
	}
	return converted
}
