package locked

const (
	sqliteMagic = "SQLite format 3\x00"
	zipMagic    = "PK\x03\x04"
	luksMagic   = "LUKS\xba\xbe"
	// dpapiProvider is the GUID that starts whatever Windows encrypts for a user's account.
	dpapiProvider = "\xd0\x8c\x9d\xdf\x01\x15\xd1\x11\x8c\x7a\x00\xc0\x4f\xc2\x97\xeb"
)

func magic(magics ...string) []sign { return []sign{{magics: magics}} }

// Kinds is the table of locked files, in the order in which they are tried and listed.
// docs/also-found.md has the same for users.
var Kinds = []*Kind{
	// Stores of passwords.
	{ID: "chrome", Program: "Chrome", Code: "is-chrome-store", signs: []sign{
		{magics: []string{sqliteMagic}, names: []string{"login data*"}},
	}},
	{ID: "firefox", Program: "Firefox", Code: "is-firefox-store", signs: []sign{
		{magics: []string{sqliteMagic}, names: []string{"signons.sqlite"}},
	}},
	{ID: "keychain", Program: "Keychain Access", Code: "is-keychain", signs: []sign{
		{magics: []string{"kych\x00\x01"}},
		{magics: []string{sqliteMagic}, names: []string{"keychain-2.db"}},
	}},
	{ID: "windows-credentials", Program: "Credential Manager", Code: "is-windows-credential", signs: []sign{
		{magics: []string{dpapiProvider}, at: 16},
		{names: []string{"*.vcrd"}},
	}},
	{ID: "gnome-keyring", Program: "Seahorse", Code: "is-gnome-keyring", signs: magic("GnomeKeyring\n\r\x00\n")},
	{ID: "kwallet", Program: "KWalletManager", Code: "is-kwallet", signs: magic("KWALLET\n\r\x00\r\n")},

	// The own files of apps.
	{ID: "bitwarden-data", Program: "Bitwarden", Code: "is-bitwarden-data", signs: []sign{{confirm: isBitwardenData}}},
	{ID: "1password-data", Program: "1Password", Code: "is-1password-data", signs: []sign{
		{magics: []string{sqliteMagic}, names: []string{"1password.sqlite", "b5.sqlite", "onepassword.sqlite"}},
	}},
	{ID: "enpass", Program: "Enpass", Code: "is-other-encryption", format: "Enpass", signs: []sign{
		{names: []string{"*.enpassdb", "*.walletx"}, confirm: startsWithNoise},
	}},
	{ID: "fordan-sec", Program: "Fordan", Code: "is-fordan-sec", signs: magic("FORDAN\x01\x00")},
	{ID: "nextcloud", Program: "Nextcloud", Code: "is-nextcloud", signs: magic("HBEGIN:oc_encryption_module")},
	{ID: "wallet", Program: "Bitcoin Core", Code: "is-wallet", signs: []sign{
		{magics: []string{"\x62\x31\x05\x00"}, at: 12, names: []string{"wallet*.dat"}}, // Berkeley DB
		{magics: []string{sqliteMagic}, names: []string{"wallet*.dat"}},
	}},

	// Documents.
	{ID: "office", Program: "Microsoft Office", Code: "is-locked-office", signs: []sign{
		{magics: []string{compoundMagic}, confirm: isLockedOffice},
	}},
	{ID: "opendocument", Program: "LibreOffice", Code: "is-locked-opendocument", signs: []sign{
		{magics: []string{zipMagic}, confirm: isLockedOpenDocument},
	}},
	{ID: "iwork", Program: "Pages, Numbers, Keynote", Code: "is-locked-iwork", signs: []sign{
		{magics: []string{zipMagic}, confirm: isLockedIWork},
		{names: []string{iWorkVerifier}}, // in a document that is a folder
	}},
	{ID: "pdf", Program: "Adobe Acrobat Reader", Code: "is-locked-pdf", signs: []sign{
		{magics: []string{"%PDF-"}, confirm: isLockedPDF},
	}},

	// Archives and single files.
	{ID: "7z", Program: "7-Zip", Code: "is-other-archive", format: "7z", signs: []sign{
		{magics: []string{"7z\xbc\xaf\x27\x1c"}},
		{confirm: isVolumeOf7z},
	}},
	{ID: "rar", Program: "7-Zip", Code: "is-other-archive", format: "RAR", signs: magic("Rar!\x1a\x07")},
	{
		ID: "ansible-vault", Program: "ansible-vault view", Code: "is-other-encryption", format: "Ansible Vault",
		signs: magic("$ANSIBLE_VAULT;"),
	},
	{
		ID: "axcrypt", Program: "AxCrypt", Code: "is-other-encryption", format: "AxCrypt",
		signs: magic("\xc0\xb9\x07\x2e\x4f\x93\xf1\x46\xa0\x15\x79\x2c\xa1\xd9\xe8\x21"),
	},
	{ID: "openpgp-message", Program: "GnuPG", Code: "openpgp-private-key", signs: []sign{{confirm: isForPrivateKey}}},
	{ID: "smime", Program: "openssl cms -decrypt", Code: "is-other-encryption", format: "S/MIME", signs: []sign{
		{magics: []string{"\x30"}, confirm: startsWithOID(oidEnvelopedData)},
		{names: []string{"*.p7m", "*.eml"}, confirm: isEnvelopedEmail},
	}},
	{ID: "encrypted-json", Code: "is-encrypted-json", signs: []sign{{confirm: isEncryptedJSON}}},

	// Disks.
	{ID: "luks", Program: "cryptsetup", Code: "is-other-encryption", format: "LUKS", signs: []sign{
		{magics: []string{luksMagic}},
		{names: diskImageNames, confirm: hasPartition(isLUKS)},
	}},
	{ID: "bitlocker", Program: "Windows", Code: "is-bitlocker", signs: []sign{
		{magics: []string{bitLockerMagic, bitLockerToGoMagic}, at: 3, confirm: startsWithBitLocker},
		{names: diskImageNames, confirm: hasPartition(isBitLocker)},
	}},
	{ID: "apple-disk-image", Program: "macOS", Code: "is-locked-disk-image", signs: []sign{
		{magics: []string{"encrcdsa"}},
		{names: []string{"*.dmg", "*.sparseimage"}, confirm: endsAsOldDiskImage},
	}},
	{ID: "qcow2", Program: "qemu-img", Code: "is-other-encryption", format: "QEMU (qcow2)", signs: []sign{
		{magics: []string{"QFI\xfb"}, confirm: isLockedQCOW},
	}},

	// Private keys.
	{ID: "openpgp-key", Program: "GnuPG", Code: "is-openpgp-key", IsKey: true, signs: []sign{{confirm: isOpenPGPKey}}},
	{ID: "ssh-key", Program: "ssh-keygen", Code: "is-ssh-key", IsKey: true, signs: magic(
		"-----BEGIN OPENSSH PRIVATE KEY-----", "---- BEGIN SSH2 ENCRYPTED PRIVATE KEY", "PuTTY-User-Key-File-",
	)},
	{ID: "pem-key", Program: "openssl pkey", Code: "is-pem-key", IsKey: true, signs: []sign{
		{magics: []string{"-----BEGIN ", "Bag Attributes"}, confirm: hasPEMKey},
		{names: []string{"*.pem"}, confirm: hasPEMKey},
		{magics: []string{"\x30"}, confirm: startsWithOID(oidPBES2)},
	}},
	{ID: "pkcs12", Program: "openssl pkcs12", Code: "is-pkcs12", signs: []sign{
		{magics: []string{"\x30\x82", "\x30\x80"}, names: []string{"*.p12", "*.pfx"}},
	}},

	{ID: "veracrypt", Program: "VeraCrypt", Code: "may-be-veracrypt", IsGuess: true, signs: []sign{
		{confirm: mayBeVeraCrypt},
	}},
}
