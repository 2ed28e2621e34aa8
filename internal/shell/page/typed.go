package page

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/text"
)

type typedText struct {
	Text string `json:"text"` // links, or a setup key
	Time int64  `json:"time"` // in seconds since 1970
}

type typedAccounts struct {
	Accounts []typedAccount `json:"accounts"`
	Notes    []note         `json:"notes"`
}

type typedAccount struct {
	Name      text.Exact `json:"name"`
	Code      string     `json:"code"`
	Period    int64      `json:"period"` // 0 for a code that goes by a counter
	Counter   uint64     `json:"counter"`
	WhyNoCode *note      `json:"whyNoCode,omitempty"`
}

// typedCodes needs no vault, and keeps nothing.
func (*Session) typedCodes(_ context.Context, p typedText) (typedAccounts, error) {
	entries, remarks := codes.ParseTyped(p.Text)
	describe := func(e vault.Entry) typedAccount {
		if e.Code == nil {
			return typedAccount{Name: text.Exact(e.Title), WhyNoCode: new(noteOf(codes.WhyNone(e)))}
		}
		return typedAccount{
			Name:    text.Exact(codes.Label(e)),
			Code:    otp.At(*e.Code, p.Time),
			Period:  e.Code.Period,
			Counter: e.Code.Counter,
		}
	}
	return typedAccounts{each(entries, describe), notes(remarks)}, nil
}
