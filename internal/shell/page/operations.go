package page

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"reflect"

	"rescate/internal/outcome/fault"
)

// The requests, by the state of the session that they need.
var (
	atTheTop = map[string]Operation{
		"detect":      withBytes((*Session).detect),
		"look":        withBytes((*Session).look),
		"leave":       plain((*Session).leave),
		"checkFolder": plain((*Session).checkFolder),

		"typedCodes":      plain((*Session).typedCodes),
		"judgePassphrase": plain((*Session).judgePassphrase),
		"lockFiles":       withBytes((*Session).lockFiles),
		"checkLocked":     withBytes((*Session).checkLocked),
	}
	whileLocked = map[string]Operation{
		"reserve":   plain((*Session).reserve),
		"keyFiles":  plain((*Session).keyFiles),
		"hint":      plain((*Session).hint),
		"unlock":    withBytes((*Session).unlock),
		"kit":       withBytes((*Session).saveKit),
		"planKit":   plain((*Session).planKit),
		"cardWords": plain((*Session).cardWords),
		"together":  withBytes((*Session).unlockTogether),
		"takeCard":  plain((*Session).takeCard),
		"originals": withBytes((*Session).saveOriginals),

		"corrected":        plain((*Session).corrected),
		"countRemembered":  plain((*Session).countRemembered),
		"sampleRemembered": withBytes((*Session).sampleRemembered),
	}
	onceOpen = map[string]Operation{
		"differences":    plain((*Session).differences),
		"differingValue": plain((*Session).differingValue),
		"folders":        plain((*Session).folders),
		"search":         plain((*Session).search),
		"rows":           plain((*Session).rows),
		"fileRows":       plain((*Session).fileRows),
		"entry":          plain((*Session).entry),
		"value":          plain((*Session).value),
		"code":           plain((*Session).code),
		"nextCode":       plain((*Session).nextCode),
		"fieldQR":        plain((*Session).fieldQR),
		"codeQR":         plain((*Session).codeQR),
		"wifiQR":         plain((*Session).wifiQR),
		"planMove":       plain((*Session).planMove),
		"moveStep":       plain((*Session).moveStep),
		"print":          plain((*Session).print),
		"file":           withBytes((*Session).saveFile),
		"files":          withBytes((*Session).saveFiles),
		"planExport":     plain((*Session).planExport),
		"export":         withBytes((*Session).export),
		"planRepaired":   onVault(plain((*Session).planRepaired)),
		"repaired":       onVault(withBytes((*Session).saveRepaired)),
		"drill":          onVault(plain((*Session).drill)),
		"salvage":        plain((*Session).salvageThrough),
		"searchOn":       plain((*Session).searchOn),
		"text":           plain((*Session).text),
		"holdsVault":     plain((*Session).holdsVault),
		"innerFolders":   plain((*Session).innerFolders),
		"enter":          plain((*Session).enter),
		"holdsArchive":   plain((*Session).holdsArchive),
		"browse":         plain((*Session).browse),
		"findVaults":     plain((*Session).findVaults),
	}
)

// An Operation is one kind of request. The build makes the page's types from Params and Reply.
type Operation struct {
	Params, Reply reflect.Type

	run func(*Session, context.Context, Request) (any, error)
}

// Operations returns every operation by its name.
func Operations() map[string]Operation {
	all := maps.Clone(atTheTop)
	maps.Copy(all, whileLocked)
	maps.Copy(all, onceOpen)
	return all
}

// nothing is the parameters, or the reply, of an operation that has none.
type nothing struct{}

// withBytes makes an operation of a handler that reads the request's files, or writes to its output.
func withBytes[P, R any](handle func(*Session, context.Context, P, Transfer) (R, error)) Operation {
	run := func(s *Session, ctx context.Context, request Request) (any, error) {
		var params P
		if err := decode(request.Params, &params); err != nil {
			return nil, fault.Failed("internal-error", err)
		}
		return handle(s, ctx, params, request.Transfer)
	}
	return Operation{Params: reflect.TypeFor[P](), Reply: reflect.TypeFor[R](), run: run}
}

// plain makes an operation of a handler that needs only its parameters.
func plain[P, R any](handle func(*Session, context.Context, P) (R, error)) Operation {
	return withBytes(func(s *Session, ctx context.Context, params P, _ Transfer) (R, error) {
		return handle(s, ctx, params)
	})
}

func decode(encoded []byte, params any) error {
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	return decoder.Decode(params)
}
