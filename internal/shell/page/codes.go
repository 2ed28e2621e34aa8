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

// code gives the code for Time, or for the counter as it now stands.
func (s *Session) code(_ context.Context, c call) (any, error) {
	code := *s.entries[c.Entry].Code
	return object{"code": otp.At(code, c.Time), "period": code.Period, "counter": code.Counter}, nil
}

// nextCode moves an entry's counter on, for its row, its QR codes and its print. An export keeps the stored one.
func (s *Session) nextCode(_ context.Context, c call) (any, error) {
	next := *s.entries[c.Entry].Code
	next.Counter++
	s.entries[c.Entry].Code = &next
	return nil, nil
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
