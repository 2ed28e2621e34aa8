package export

import (
	"io"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/text"
)

// A jsonAccount has a code, or else the reason and the secret.
type jsonAccount struct {
	Title      text.Exact  `json:"title"`
	Issuer     text.Exact  `json:"issuer"`
	Account    text.Exact  `json:"account"`
	State      vault.State `json:"state,omitempty"`
	Unverified bool        `json:"unverified,omitempty"`
	Kind       text.Exact  `json:"kind,omitempty"`

	Code        string  `json:"code,omitempty"`
	Period      int64   `json:"period,omitempty"`
	SecondsLeft int64   `json:"seconds_left,omitempty"`
	Counter     *uint64 `json:"counter,omitempty"`

	Reason *Message   `json:"reason,omitempty"`
	Secret text.Exact `json:"secret,omitempty"`
	PIN    text.Exact `json:"pin,omitempty"`
}

// WriteCodes writes the codes of the report's entries at a Unix time, as `codes --json` prints them.
func (r Report) WriteCodes(w io.Writer, seconds int64) error {
	s := r.begin(w)
	s.member("time", seconds)
	s.list("codes", len(r.Entries), func(i int) { s.value(accountJSON(r.Entries[i], seconds)) })
	return r.end(s)
}

func accountJSON(e vault.Entry, seconds int64) jsonAccount {
	code := codes.Named(e)
	out := jsonAccount{
		Title:      text.Exact(e.Name()),
		Issuer:     text.Exact(code.Issuer),
		Account:    text.Exact(code.Account),
		State:      e.State,
		Unverified: e.Unverified,
	}
	if e.Code == nil {
		out.Kind = text.Exact(strings.ToLower(codes.StoredKind(e)))
		out.Reason = new(MessageOf(codes.WhyNone(e)))
		out.Secret = text.Exact(codes.StoredSecret(e))
		out.PIN = text.Exact(codes.StoredPIN(e))
		return out
	}
	out.Kind = text.Exact(otp.Kind(code))
	out.Code = otp.At(code, seconds)
	out.Period = code.Period
	out.SecondsLeft = otp.SecondsLeft(code, seconds)
	if code.Period == 0 {
		out.Counter = &code.Counter
	}
	return out
}
