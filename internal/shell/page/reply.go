package page

import (
	"encoding/json"
	"errors"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
	"rescate/internal/text"
)

type note struct {
	Code string   `json:"code"`
	Args []string `json:"args"`
}

// A Failure is an error, as the page gets it.
type Failure struct {
	note
	Kind          vault.Kind    `json:"kind"`
	Offers        []offer       `json:"offers,omitempty"` // set where an unlock has failed, or cannot start
	MayBeRepaired bool          `json:"mayBeRepaired,omitempty"`
	HasCorrected  bool          `json:"hasCorrected,omitempty"` // a search has found the passphrase
	AlsoFound     []lockedFiles `json:"alsoFound,omitempty"`    // set where a search has found no vault
}

type lockedFiles struct {
	Kind   string   `json:"kind"`
	Names  []string `json:"names"`
	Reason note     `json:"reason"`
}

func lockedFilesOf(group vault.Locked) lockedFiles {
	return lockedFiles{group.Kind, each(group.Names, text.Escape), noteOf(group.Reason)}
}

type offer struct {
	Remedy flow.Remedy   `json:"remedy"`
	Effort effort        `json:"effort"` // of the next unlock
	Takes  flow.Estimate `json:"takes"`
}

type effort struct {
	NearMisses bool `json:"nearMisses"`
	Salvage    bool `json:"salvage"`
}

// withOffers is a failure together with what the user can do about it.
type withOffers struct {
	error
	offers []flow.Offer
}

func (w withOffers) Unwrap() error { return w.error }

// Reply encodes a request's result, or its failure.
func Reply(result any, err error) string {
	var reply struct {
		Result any      `json:"result,omitempty"`
		Error  *Failure `json:"error,omitempty"`
	}
	if err != nil {
		reply.Error = failureOf(err)
	} else {
		reply.Result = result
	}
	encoded, _ := json.Marshal(reply) // replies hold only structs, slices and scalars
	return string(encoded)
}

func failureOf(err error) *Failure {
	if err == nil {
		return nil
	}
	offered, _ := errors.AsType[withOffers](err)
	return &Failure{
		note:          noteOf(fault.NoteOf(err)),
		Kind:          vault.KindOf(err),
		Offers:        each(offered.offers, offerOf),
		AlsoFound:     each(core.AlsoFound(err), lockedFilesOf),
		HasCorrected:  core.Corrected(err) != "",
		MayBeRepaired: fault.MayHelp(fault.Repair, err),
	}
}

func offerOf(o flow.Offer) offer { return offer{o.Remedy, effort(o.Options), o.Takes} }

// noteOf escapes the arguments, because a name could hide or reorder the text around it.
func noteOf(n vault.Note) note { return note{n.Code, each(n.Args, text.Escape)} }

func notes(list []vault.Note) []note { return each(list, noteOf) }

// each converts a list. The result is never nil, because the page must get an array and not null.
func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
