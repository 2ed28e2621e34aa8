package page

import (
	"context"
	"slices"
	"strings"

	"rsc.io/qr/coding"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/text"
)

// longestQR is what a phone still scans from a screen with ease.
const longestQR = 500

func (s *Session) entry(_ context.Context, c call) (any, error) {
	return s.describe(c.Entry, false), nil
}

// print is the one request that gives every secret at once.
func (s *Session) print(context.Context, call) (any, error) {
	entries := []object{}
	for _, i := range s.views["entries"].order {
		entries = append(entries, s.describe(int(i), true))
	}
	return entries, nil
}

func (s *Session) describe(index int, withSecrets bool) object {
	e := s.opened.Entries[index]
	fields := []object{}
	attachments := []object{}
	for _, f := range e.Fields {
		field := object{"name": text.Exact(f.Name), "label": text.Exact(f.Label), "role": f.Role, "secret": f.Secret, "minor": f.Minor, "qr": f.Secret && f.Value != "" && len(f.Value) <= longestQR}
		if withSecrets || !f.Secret {
			field["value"] = text.Exact(f.Value)
		}
		fields = append(fields, field)
	}
	for _, attachment := range e.Attachments {
		attachments = append(attachments, fileRow(s.opened.Files[attachment.File], attachment.File))
	}
	_, makesCodes := otp.Parse(e.OTP)
	return object{
		"index": index, "title": text.Exact(e.Title), "type": e.Type, "folder": text.Exact(strings.Join(e.Folder, " / ")), "state": e.State, "unverified": e.Unverified,
		"fields": fields, "attachments": attachments, "otp": makesCodes, "badOtp": e.OTP != "" && !makesCodes, "wifi": e.Type == "wifi" && len(wifiLogin(e)) <= longestQR,
	}
}

func (s *Session) value(_ context.Context, c call) (any, error) {
	return text.Exact(s.opened.Entries[c.Entry].Fields[c.Field].Value), nil
}

// code gives the code for Time, or for a counter, the one Count steps ahead.
func (s *Session) code(_ context.Context, c call) (any, error) {
	generator, _ := otp.Parse(s.opened.Entries[c.Entry].OTP)
	generator.Counter += uint64(c.Count)
	return object{"code": generator.At(c.Time), "period": generator.Period, "counter": generator.Counter}, nil
}

func wifiLogin(e vault.Entry) string {
	escape := strings.NewReplacer(`\`, `\\`, `;`, `\;`, `,`, `\,`, `:`, `\:`, `"`, `\"`).Replace
	security, password := "nopass", ""
	if at := slices.IndexFunc(e.Fields, func(f vault.Field) bool { return f.Role == vault.Password }); at >= 0 {
		security = "WPA"
		password = "P:" + escape(e.Fields[at].Value) + ";"
	}
	if slices.ContainsFunc(e.Fields, func(f vault.Field) bool { return !f.Secret && strings.EqualFold(f.Value, "WEP") }) {
		security = "WEP"
	}
	return "WIFI:T:" + security + ";S:" + escape(e.Title) + ";" + password + ";"
}

// qr returns the modules of a QR code, as one string of 0 and 1 for each row.
func (s *Session) qr(_ context.Context, c call) (any, error) {
	e, content := s.opened.Entries[c.Entry], ""
	switch c.Kind {
	case "wifi":
		content = wifiLogin(e)
	case "otp":
		generator, _ := otp.Parse(e.OTP)
		content = e.OTP
		if !strings.HasPrefix(content, "otpauth://") || len(content) > longestQR {
			content = generator.URI(clip(e.Title))
		}
	default:
		content = e.Fields[c.Field].Value
	}

	version := coding.Version(coding.MinVersion)
	for version < coding.MaxVersion && coding.String(content).Bits(version) > 8*version.DataBytes(coding.M) {
		version++
	}
	plan, err := coding.NewPlan(version, coding.M, 0)
	if err != nil {
		return nil, err
	}
	code, err := plan.Encode(coding.String(content))
	if err != nil {
		return nil, err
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
