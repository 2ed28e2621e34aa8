// Package qrcode draws QR codes.
package qrcode

import (
	"slices"

	"rsc.io/qr/coding"

	"rescate/internal/outcome/fault"
)

// Rows returns the modules of a QR code, as one string of 0 and 1 for each row.
func Rows(content string) ([]string, error) {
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
