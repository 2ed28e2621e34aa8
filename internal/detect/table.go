package detect

import (
	"rescate/internal/format"
	onepux "rescate/internal/format/1pux"
	twofas "rescate/internal/format/2fas"
	"rescate/internal/format/aegis"
	"rescate/internal/format/age"
	"rescate/internal/format/agilekeychain"
	"rescate/internal/format/andotp"
	"rescate/internal/format/apm"
	"rescate/internal/format/bitwarden"
	"rescate/internal/format/buttercup"
	"rescate/internal/format/cryptomator"
	"rescate/internal/format/dvault"
	"rescate/internal/format/ente"
	"rescate/internal/format/fordan"
	"rescate/internal/format/freeotp"
	"rescate/internal/format/gocryptfs"
	"rescate/internal/format/kdb"
	"rescate/internal/format/kdbx"
	keepassxml "rescate/internal/format/keepass-xml"
	"rescate/internal/format/locksum"
	"rescate/internal/format/openpgp"
	"rescate/internal/format/opvault"
	"rescate/internal/format/otpauth"
	"rescate/internal/format/protonauth"
	"rescate/internal/format/protonpass"
	"rescate/internal/format/pwsafe"
	"rescate/internal/format/selvum"
	"rescate/internal/format/stratum"
	"rescate/internal/format/zip"
)

// Formats is the table of formats, in the order in which they are tried and listed.
var Formats = []format.Format{
	selvum.Format,
	fordan.Format,
	locksum.Format,
	apm.Format,
	dvault.Format,
	kdbx.Format,
	kdb.Format,
	keepassxml.Format,
	bitwarden.Format,
	opvault.Format,
	agilekeychain.Format,
	onepux.Format,
	pwsafe.Format,
	buttercup.Format,
	protonpass.Format,
	aegis.Format,
	twofas.Format,
	andotp.Format,
	stratum.Format,
	freeotp.Format,
	ente.Format,
	protonauth.Format,
	otpauth.Format,
	age.Format,
	cryptomator.Format,
	gocryptfs.Format,
	openpgp.Format,
	zip.Format,
}

// FormatNamed returns the row with that name, or an empty one.
func FormatNamed(name string) format.Format {
	for _, f := range Formats {
		if f.Name == name {
			return f
		}
	}
	return format.Format{}
}
