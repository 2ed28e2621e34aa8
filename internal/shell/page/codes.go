package page

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
)

type codeRequest struct {
	entryPlace
	Time int64 `json:"time"` // in seconds since 1970
}

type code struct {
	Code    string `json:"code"`
	Period  int64  `json:"period"` // 0 for a code that goes by a counter
	Counter uint64 `json:"counter"`
	// Cautions go with its QR code.
	Cautions []note `json:"cautions"`
}

// code gives the code for a time, or for the counter as it now stands.
func (s *Session) code(_ context.Context, p codeRequest) (code, error) {
	generator := *s.entries[p.Entry].Code
	cautions := notes(codes.Cautions(s.entries[p.Entry]))
	return code{otp.At(generator, p.Time), generator.Period, generator.Counter, cautions}, nil
}

// nextCode moves an entry's counter on, for its row, its QR codes and its print. An export keeps the stored one.
func (s *Session) nextCode(_ context.Context, p entryPlace) (nothing, error) {
	next := *s.entries[p.Entry].Code
	next.Counter++
	s.entries[p.Entry].Code = &next
	return nothing{}, nil
}

// countersLeftBehind names the accounts whose counter has moved on here, and not in an export.
func (s *Session) countersLeftBehind() (notes []vault.Note) {
	for i, stored := range s.opened.Entries {
		if now := s.entries[i].Code; now != nil && now.Counter != stored.Code.Counter {
			name := codes.Label(stored)
			notes = append(notes, fault.Note("export-old-counter", name, stored.Code.Counter, now.Counter))
		}
	}
	return notes
}

// withCodeSettings spells out all that it takes to set an entry's codes up again, the defaults too.
func withCodeSettings(e vault.Entry) vault.Entry {
	if e.Code == nil {
		return e
	}
	settings := []vault.Field{
		format.Field("secret", otp.EncodeSecret(e.Code.Secret)),
		format.Field("type", strings.ToUpper(otp.Kind(*e.Code))),
		format.Field("algorithm", e.Code.Algorithm),
		format.Field("digits", fmt.Sprint(e.Code.Digits)),
		format.Field("period", fmt.Sprint(e.Code.Period)),
	}
	settings[0].Secret = true
	if e.Code.Period == 0 {
		settings[len(settings)-1] = format.Field("counter", fmt.Sprint(e.Code.Counter))
	}
	// An authenticator's entry stores some of these, perhaps in the app's own spelling.
	isReplaced := func(stored vault.Field) bool {
		hasItsName := func(setting vault.Field) bool { return setting.Name == stored.Name }
		return e.Type == codes.EntryType && slices.ContainsFunc(settings, hasItsName)
	}
	e.Fields = append(slices.DeleteFunc(slices.Clone(e.Fields), isReplaced), settings...)
	for i, field := range e.Fields {
		hasOldCounter := field.Value == e.OTP && !otp.Same(otp.Parse(e.OTP), e.Code)
		if hasOldCounter {
			e.Fields[i].Value = otp.URI(*e.Code)
		}
	}
	return e
}
