package detect

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/format"
	onepux "rescate/internal/format/apps/1pux"
	twofas "rescate/internal/format/apps/2fas"
	sevenzip "rescate/internal/format/apps/7z"
	"rescate/internal/format/apps/aegis"
	"rescate/internal/format/apps/aescrypt"
	"rescate/internal/format/apps/age"
	"rescate/internal/format/apps/agilekeychain"
	"rescate/internal/format/apps/andotp"
	"rescate/internal/format/apps/apm"
	"rescate/internal/format/apps/bitwarden"
	"rescate/internal/format/apps/buttercup"
	"rescate/internal/format/apps/cryptomator"
	"rescate/internal/format/apps/csv"
	"rescate/internal/format/apps/dvault"
	"rescate/internal/format/apps/ente"
	"rescate/internal/format/apps/firefox"
	"rescate/internal/format/apps/fordan"
	"rescate/internal/format/apps/freeotp"
	"rescate/internal/format/apps/gocryptfs"
	"rescate/internal/format/apps/kdb"
	"rescate/internal/format/apps/kdbx"
	keepassxml "rescate/internal/format/apps/keepass-xml"
	"rescate/internal/format/apps/locksum"
	"rescate/internal/format/apps/openpgp"
	"rescate/internal/format/apps/openssl"
	"rescate/internal/format/apps/opvault"
	"rescate/internal/format/apps/otpauth"
	"rescate/internal/format/apps/pass"
	"rescate/internal/format/apps/protonauth"
	"rescate/internal/format/apps/protonpass"
	"rescate/internal/format/apps/pwsafe"
	rescatejson "rescate/internal/format/apps/rescate-json"
	"rescate/internal/format/apps/selvum"
	"rescate/internal/format/apps/stratum"
	"rescate/internal/format/apps/zip"
	"rescate/internal/input"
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
	pass.Format,
	firefox.Format,
	rescatejson.Format,
	csv.Format, // before otpauth, which would take a list that has a link in a note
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
	openssl.Format,
	aescrypt.Format,
	zip.Format,
	sevenzip.Format,
}

// enveloped are the formats whose apps put their export inside another format's file, such as an OpenPGP message.
var enveloped = []struct {
	name    string
	read    func(ctx context.Context, decrypted *input.File) *vault.Contents
	salvage func(opened *vault.Contents, salvaged *input.File) *vault.Contents
}{
	{protonpass.Format.Name, protonpass.ReadDecrypted, protonpass.SalvageDecrypted},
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
