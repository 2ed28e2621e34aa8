package csv

// These functions take apart the cells in which a program has put several values.

import (
	"cmp"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

func ownersField(name string) vault.Field { return vault.Field{Name: cmp.Or(name, "#"), Secret: true} }

func readAddressLines(e *entry, like vault.Field, cell string) bool {
	for _, line := range e.split(cell, "\n") {
		e.add(like, line)
	}
	return true
}

// readAddresses splits only before what looks like an address, because an address may hold a comma too.
func readAddresses(separator string) func(*entry, vault.Field, string) bool {
	return func(e *entry, like vault.Field, cell string) bool {
		startsAddress := func(piece string) bool { return webAddress.MatchString(piece) }
		addresses := joinRuns(e.split(cell, separator), separator, startsAddress)
		for _, each := range addresses {
			e.add(like, each)
		}
		if len(addresses) > 1 {
			e.keepWhole(like, cell)
		}
		return true
	}
}

// joinRuns joins each piece that starts nothing new to the one before it.
func joinRuns(pieces []string, separator string, isStart func(string) bool) (runs []string) {
	start := 0
	for end := 1; end <= len(pieces); end++ {
		if end == len(pieces) || isStart(pieces[end]) {
			runs = append(runs, strings.Join(pieces[start:end], separator))
			start = end
		}
	}
	return runs
}

// readNamedLines reads lines of "name: value". A value may span lines, and both may hold a colon.
func readNamedLines(e *entry, like vault.Field, cell string) bool {
	const colon = ": "
	hasName := func(line string) bool { return strings.Contains(line, colon) }
	lines := e.split(cell, "\n")
	if len(lines) == 0 || !hasName(lines[0]) {
		return false
	}
	isClear := true
	for _, line := range joinRuns(lines, "\n", hasName) {
		name, value, _ := strings.Cut(line, colon)
		isClear = isClear && value != "" && !hasName(value) && !strings.ContainsAny(value, "\r\n")
		if value != e.OTP { // our own export has it in both places
			e.add(ownersField(name), value)
		}
	}
	if !isClear {
		e.keepWhole(like, cell)
	}
	return true
}

func readOwnType(e *entry, _ vault.Field, cell string) bool {
	if len(cell) > longestName || strings.Trim(cell, "abcdefghijklmnopqrstuvwxyz-") != "" {
		return false
	}
	e.Type = cell
	return true
}

func (e *entry) parseJSON(cell string, kind jsontree.Kind) (jsontree.Value, bool) {
	value, err := jsontree.Parse([]byte(cell), e.list.budget)
	return value, err == nil && value.Kind == kind
}

func readAddressArray(e *entry, like vault.Field, cell string) bool {
	array, isArray := e.parseJSON(cell, jsontree.Array)
	if isArray {
		e.Fields = format.Flatten(e.Fields, like, array)
	}
	return isArray
}

// readLabelledValues reads NordPass's custom fields.
func readLabelledValues(e *entry, _ vault.Field, cell string) bool {
	array, isArray := e.parseJSON(cell, jsontree.Array)
	isOdd := func(item jsontree.Value) bool { return item.Kind != jsontree.Object }
	if !isArray || slices.ContainsFunc(array.Items, isOdd) {
		return false
	}
	for _, item := range array.Items {
		like := ownersField(item.Get("label").Text())
		like.Secret = item.Get("type").Text() != "text"
		e.Fields = format.Flatten(e.Fields, like, item.Get("value"))
		e.Fields = format.AppendOthers(e.Fields, item, "label", "type", "value")
	}
	return true
}

var protonMembers = map[string]vault.Field{
	"note":               format.NotesField,
	"cardholderName":     withRole(vault.CardHolder, "Cardholder name").like,
	"number":             withRole(vault.CardNumber, "Card number").like,
	"verificationNumber": withRole(vault.CardCode, "Code").like,
	"expirationDate":     withRole(vault.CardExpiry, "Expiry").like,
	"cardType":           {Minor: true},
}

// readProtonNote reads a card or an identity, which is all in its note, as JSON.
func readProtonNote(e *entry, _ vault.Field, cell string) bool {
	if e.Type != "card" && e.Type != "identity" {
		return false
	}
	object, isObject := e.parseJSON(cell, jsontree.Object)
	if !isObject {
		return false
	}
	for _, member := range object.Items {
		like, isKnown := protonMembers[member.Key]
		if !isKnown {
			like = vault.Field{Label: text.Label(member.Key), Secret: true}
		}
		like.Name = cmp.Or(like.Name, member.Key)
		e.Fields = format.Flatten(e.Fields, like, member)
	}
	return true
}

// readLastPassAddress passes over the two addresses that stand for none.
func readLastPassAddress(e *entry, _ vault.Field, cell string) bool {
	if cell == "http://sn" {
		e.Type = cmp.Or(e.Type, "note")
		return true
	}
	return cell == "http://"
}

var lastPassLines = map[string]vault.Field{
	"NoteType":        {Minor: true},
	"Language":        {Minor: true},
	"Username":        format.UsernameField,
	"Password":        format.PasswordField,
	"Name on Card":    {Role: vault.CardHolder},
	"Security Code":   {Role: vault.CardCode, Secret: true},
	"Expiration Date": {},
	"Hostname":        {},
	"Type":            {},
}

// readLastPassNote reads a note that was a form: lines of "name:value", and then notes to the end.
func readLastPassNote(e *entry, like vault.Field, cell string) bool {
	if !strings.HasPrefix(cell, "NoteType:") {
		return false
	}
	form, remarks, _ := strings.Cut(cell, "\nNotes:")
	hasName := func(line string) bool { return strings.Contains(line, ":") }
	for _, line := range joinRuns(e.split(form, "\n"), "\n", hasName) {
		name, value, _ := strings.Cut(strings.TrimSuffix(line, "\r"), ":")
		field, isKnown := lastPassLines[name]
		field.Name = cmp.Or(field.Name, name, "#")
		field.Secret = field.Secret || !isKnown
		switch {
		case name == "NoteType":
			e.Type = cmp.Or(e.list.dialect.types[value], "note")
		case name == "Number" && e.Type == "card":
			field.Role = vault.CardNumber
		}
		e.add(field, value)
	}
	e.add(like, remarks)
	e.keepWhole(like, cell)
	return true
}

// readRoboFormField reads one field of a web form: its label, two names, its kind and its value.
func readRoboFormField(e *entry, _ vault.Field, cell string) bool {
	const count = 5
	parts := strings.SplitN(cell, ",", count)
	if len(parts) < count {
		return false
	}
	label, kind := parts[0], parts[3]
	like := ownersField(cmp.Or(label, parts[1], parts[2]))
	like.Secret = kind != "txt"
	value := e.unguarded(like, parts[4])
	switch {
	case label == "User ID$" && value == e.value(vault.Username):
	case label == "Password$" && value == e.value(vault.Password):
	case label == "TOTP KEY$":
		e.addCode(codeField, value)
	default:
		e.add(like, value)
	}
	if parts[1] != "" || parts[2] != "" { // the label may have had a comma
		e.keepWhole(like, cell)
	}
	return true
}

func readRoboFormFields(e *entry, cells []string) {
	for i, cell := range cells {
		if like := masked.field(len(e.list.columns) + i); !readRoboFormField(e, like, cell) {
			e.add(like, cell)
		}
	}
}

func readKeeperPairs(e *entry, cells []string) {
	for pair := range slices.Chunk(cells, 2) {
		switch {
		case len(pair) == 1:
			e.add(ownersField(""), pair[0])
		case pair[0] == "TFC:Keeper":
			e.addCode(codeField, pair[1])
		default:
			e.add(ownersField(pair[0]), pair[1])
		}
	}
}
