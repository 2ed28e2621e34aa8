package page

import (
	"context"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/shell/qrcode"
)

// longestQR is what a phone still scans from a screen with ease.
const longestQR = 500

func (s *Session) fieldQR(_ context.Context, p fieldPlace) ([]string, error) {
	return qrcode.Rows(s.fieldText(p))
}

func (s *Session) codeQR(_ context.Context, p entryPlace) ([]string, error) {
	return qrcode.Rows(codes.Single(s.entries[p.Entry]).Link)
}

func (s *Session) wifiQR(_ context.Context, p entryPlace) ([]string, error) {
	return qrcode.Rows(wifiLogin(s.entries[p.Entry]))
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
