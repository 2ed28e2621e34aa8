package codes

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/crypt/otp"
	"rescate/internal/text"
)

// A denser QR code is hard to scan from a screen.
const (
	mostAccounts = 10
	mostBytes    = 300
	longestName  = 80
)

// A Step is the text of one QR code, and the entries that it carries.
type Step struct {
	Link    string
	Entries []vault.Entry
}

// Single returns the step that moves one entry to any authenticator. The entry must have a Code.
func Single(e vault.Entry) Step { return Step{otp.ForPhone(shortNamed(e)), []vault.Entry{e}} }

func shortNamed(e vault.Entry) vault.Code {
	code := Named(e)
	code.Issuer = text.Clip(code.Issuer, longestName)
	code.Account = text.Clip(code.Account, longestName)
	return code
}

// Transfer returns Google Authenticator's transfer links for entries that have a Code,
// and the entries that such a link cannot describe.
func Transfer(entries []vault.Entry) (steps []Step, others []vault.Entry) {
	var payloads [][]byte
	for _, e := range entries {
		account, fits := encodeAccount(shortNamed(e))
		if !fits {
			others = append(others, e)
			continue
		}
		last := len(steps) - 1
		if last < 0 || len(steps[last].Entries) == mostAccounts || len(payloads[last])+len(account) > mostBytes {
			steps = append(steps, Step{})
			payloads = append(payloads, nil)
			last++
		}
		steps[last].Entries = append(steps[last].Entries, e)
		payloads[last] = append(payloads[last], account...)
	}

	id := uint64(binary.BigEndian.Uint32(crypt.Random(4)) >> 1) // the app reads a signed number
	for i, data := range payloads {
		data = appendNumber(data, versionField, 1)
		data = appendNumber(data, batchSizeField, uint64(len(steps)))
		data = appendNumber(data, batchIndexField, uint64(i))
		data = appendNumber(data, batchIDField, id)
		steps[i].Link = TransferScheme + "offline?data=" + url.QueryEscape(base64.StdEncoding.EncodeToString(data))
	}
	return steps, others
}

// encodeAccount refuses what the link has no field for: the app would make wrong codes.
func encodeAccount(code vault.Code) (field []byte, fits bool) {
	algorithm := indexOfSetting(transferAlgorithms, code.Algorithm)
	digits := indexOfSetting(transferDigits, strconv.Itoa(code.Digits))
	kind := indexOfSetting(transferKinds, otp.Kind(code))
	hasUsualSteps := code.Period == otp.DefaultPeriod || code.Period == 0 && code.Counter <= math.MaxInt64
	if algorithm == 0 || digits == 0 || kind == 0 || code.Steam || !hasUsualSteps {
		return nil, false
	}
	account := appendBytes(nil, secretField, code.Secret)
	account = appendBytes(account, nameField, []byte(ValidText(code.Account)))
	account = appendBytes(account, issuerField, []byte(ValidText(code.Issuer)))
	account = appendNumber(account, algorithmField, algorithm)
	account = appendNumber(account, digitsField, digits)
	account = appendNumber(account, kindField, kind)
	if code.Period == 0 {
		account = appendNumber(account, counterField, code.Counter)
	}
	field = appendBytes(nil, accountField, account)
	return field, len(field) <= mostBytes
}

// indexOfSetting returns 0, which stands for none, if the setting is not there.
func indexOfSetting(settings []string, setting string) uint64 {
	return uint64(slices.Index(settings[1:], setting) + 1)
}

// ValidText returns a name that a phone's parser takes. One that is not UTF-8 could cost every account.
func ValidText(name string) string { return strings.ToValidUTF8(name, "\ufffd") }
