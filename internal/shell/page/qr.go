package page

import (
	"context"
	"slices"
	"strings"

	"rsc.io/qr/coding"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
)

// longestQR is what a phone still scans from a screen with ease.
const longestQR = 500

func (s *Session) fieldQR(_ context.Context, p fieldPlace) ([]string, error) {
	return qrRows(s.fieldText(p))
}

func (s *Session) codeQR(_ context.Context, p entryPlace) ([]string, error) {
	return qrRows(codes.Single(s.entries[p.Entry]).Link)
}

func (s *Session) wifiQR(_ context.Context, p entryPlace) ([]string, error) {
	return qrRows(wifiLogin(s.entries[p.Entry]))
}

func wifiLogin(e vault.Entry) string {
	escape := strings.NewReplacer(`\`, `\\`, `;`, `\;`, `,`, `\,`, `:`, `\:`, `"`, `\"`).Replace
	security, password := "nopass", ""
	if at := slices.IndexFunc(e.Fields, func(f vault.Field) bool { return f.Role == vault.Password }); at >= 0 {
		security = "WPA"
		password = "P:" + escape(e.Fields[at].Value) + ";"
	}
	saysWEP := func(f vault.Field) bool { return !f.Secret && strings.EqualFold(f.Value, "WEP") }
	if slices.ContainsFunc(e.Fields, saysWEP) {
		security = "WEP"
	}
	return "WIFI:T:" + security + ";S:" + escape(e.Title) + ";" + password + ";"
}

// qrRows returns the modules of a QR code, as one string of 0 and 1 for each row.
func qrRows(content string) ([]string, error) {
	data := coding.String(content)
	version := coding.Version(coding.MinVersion)
	for version < coding.MaxVersion && data.Bits(version) > 8*version.DataBytes(coding.M) {
		version++
	}
	plan, err := coding.NewPlan(version, coding.M, 0)
	if err != nil {
		return nil, err
	}
	code, err := plan.Encode(data)
	if err != nil {
		return nil, fault.TooLarge("qr-too-long")
	}
	rows := make([]string, code.Size)
	for y := range rows {
		row := slices.Repeat([]byte("0"), code.Size)
		for x := range row {
			if code.Black(x, y) {
				row[x] = '1'
			}
		}
		rows[y] = string(row)
	}
	return rows, nil
}
