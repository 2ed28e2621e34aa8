package csv

import (
	"slices"
	"strings"

	"rescate/internal/text"
)

// A meaning is what an entry makes of a column.
type meaning int

const (
	other meaning = iota // a field
	password
	title
	username
	address
	notes
	code
	folder
	entryType
	status
	tags
	created
	modified
)

// These names say that a row is about an account somewhere. A table of people or of goods has none of them.
const placeNames = "title, título, site, sitio, site name, nombre del sitio, service, servicio, app, application, " +
	"aplicación, platform, plataforma, entry name, display name, account, cuenta, account name"

// These names have other uses too: a "clave" may be a product's number. They count only in a table of accounts.
const vaguePasswordNames = "clave, claves, pass, pw, passcode, pin"

// usualNames are those that people and programs give to columns. Where a header has several for one meaning, the
// first in this list wins, and the others become fields. A column takes the first meaning that it can.
var usualNames = []struct {
	meaning meaning
	keys    []string
}{
	{password, keysOf("password, passwords, login password, contraseña, contraseñas, clave de acceso, passphrase, " +
		"passwd, pwd, password/pin, contraseña/pin, contraseña/clave, clave/contraseña, " +
		"current password, new password, contraseña actual, contraseña nueva, nueva contraseña, " +
		vaguePasswordNames)},
	{title, keysOf("title, título, name, nombre, " + placeNames + ", label, bank, banco, entidad")},
	{username, keysOf("username, login username, login name, user, usuario, nombre de usuario, user id, login, " +
		"login id, username/email, user/email, email/username, usuario/email, usuario/correo, correo/usuario, " +
		"email, email address, correo, correo electrónico, account, cuenta")},
	{address, keysOf("url, login uri, login url, login urls, website, web, web address, site url, website url, " +
		"sitio web, página web, dirección web, página, link, enlace, uri, hostname, site, sitio")},
	{notes, keysOf("notes, note, notas, nota, comments, comment, comentarios, comentario, observaciones")},
	{code, keysOf("totp, otp, otpauth, login totp, otp url, otp secret, one-time password")},
	{folder, keysOf("folder, carpeta, group, grupo, category, categoría")},
}

var (
	placeKeys         = keysOf(placeNames)
	vaguePasswordKeys = keysOf(vaguePasswordNames)
	meaningOfKey      = indexUsualNames()
)

func indexUsualNames() map[string]meaning {
	index := map[string]meaning{}
	for _, usual := range slices.Backward(usualNames) {
		for _, key := range usual.keys {
			index[key] = usual.meaning
		}
	}
	return index
}

// keysOf returns the keys of names with commas between them, as they are written with their accents and without.
func keysOf(names string) (keys []string) {
	for name := range strings.SplitSeq(names, ",") {
		keys = append(keys, keyOf(name), keyOf(text.Fold(name)))
	}
	return slices.Compact(keys)
}

// longestName bounds the name of a column that has a meaning.
const longestName = 48

// keyOf returns what is compared of a column's name: no case, no spacing, and no remark in brackets at its end.
// It leaves out all that is not ASCII too, so that the key is the same in every encoding.
func keyOf(name string) string {
	if len(name) > longestName {
		return ""
	}
	if before, _, hasRemark := strings.Cut(name, " ("); hasRemark && strings.HasSuffix(name, ")") {
		name = before
	}
	var key []byte
	for _, c := range []byte(name) {
		switch {
		case 'A' <= c && c <= 'Z':
			key = append(key, c-'A'+'a')
		case c < 0x80 && !strings.ContainsRune(" _-:*", rune(c)):
			key = append(key, c)
		}
	}
	return string(key)
}

// mayNamePasswords is a quick test, because the start of every file on a disk passes through it.
func mayNamePasswords(head []byte) bool {
	isStart := true // of a cell or a word
	for at, c := range head {
		if c == 0 {
			return false
		}
		if isStart && (c|0x20 == 'p' || c|0x20 == 'c') && startsWithPasswordName(head[at:]) {
			return true
		}
		isStart = !text.IsAlphanumeric(c)
	}
	return false
}

func startsWithPasswordName(rest []byte) bool {
	cell := string(rest[:min(len(rest), longestName)])
	if end := strings.IndexAny(cell, "\",;|\t\r\n"); end >= 0 {
		cell = cell[:end]
	}
	return meaningOfKey[keyOf(cell)] == password
}
