package csv

import (
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
)

// A dialect is one program's list. Columns that it does not mention go by their usual names.
type dialect struct {
	program string
	// marks are the keys of the names that a header must have.
	marks []string
	// columns says, by key, what the program means by a name.
	columns map[string]column
	// unwritten is the header of a file that has none.
	unwritten []string
	// readFurther reads the cells past the header's end, where the program writes any.
	readFurther func(e *entry, cells []string)

	folderSeparator string
	hasRoot         bool     // each folder starts with the vault's name
	recycleBins     []string // the names of that folder
	types           map[string]string
	defaultType     string

	escapesWithBackslash bool
	endsLastLine         bool
	// unguard takes out the apostrophes that the program adds to keep a spreadsheet from running a cell.
	unguard           func(cell string) string
	mayEscapeEntities bool

	// beside lists the other files of the export, each with its fileName.
	beside   []dialect
	fileName string
}

// A column says what to do with the cells under one name.
type column struct {
	meaning meaning
	// like is the field that a cell becomes. Without a name, it takes the column's.
	like vault.Field
	// read, if set, takes a cell apart. It reports whether it could.
	read func(e *entry, like vault.Field, cell string) bool
	unit time.Duration // of a time that is a number

	name string // as the header has it
}

var (
	shown       = column{}
	masked      = column{like: vault.Field{Secret: true}}
	bookkeeping = column{like: vault.Field{Minor: true}}
	typeColumn  = column{meaning: entryType}
	namedValues = column{like: vault.Field{Label: "Fields", Secret: true}, read: readNamedLines}
)

func withRole(role vault.Role, label string) column {
	isSecret := role == vault.CardNumber || role == vault.CardCode
	return column{like: vault.Field{Label: label, Role: role, Secret: isSecret}}
}

// dialects are tried in this order, so one whose marks include another's comes first.
var dialects = []dialect{
	{
		program: "Rescate",
		marks:   keysOf("folder,type,title,username,password,url,otp,notes,fields,status"),
		columns: map[string]column{
			"type":   {meaning: entryType, read: readOwnType},
			"url":    {meaning: address, read: readAddressLines},
			"fields": namedValues,
			"status": {meaning: status},
		},
		folderSeparator: "/",
		endsLastLine:    true,
		unguard:         withoutOwnApostrophes,
	},
	{
		program: "Bitwarden",
		marks:   keysOf("name,login_uri,login_username,login_password"),
		columns: map[string]column{
			"type":        typeColumn,
			"loginuri":    {meaning: address, read: readAddresses(",")},
			"fields":      namedValues,
			"collections": shown,
			"favorite":    bookkeeping,
			"reprompt":    bookkeeping,
		},
		folderSeparator: "/",
		types:           map[string]string{"login": "login", "note": "note"},
	},
	{
		program: "Firefox",
		marks:   keysOf("url,username,password,httpRealm,formActionOrigin"),
		columns: map[string]column{
			"httprealm":           shown,
			"formactionorigin":    bookkeeping,
			"guid":                bookkeeping,
			"timecreated":         {meaning: created, unit: time.Millisecond},
			"timepasswordchanged": {meaning: modified, unit: time.Millisecond},
			"timelastused":        {like: vault.Field{Role: vault.UnixMillis, Minor: true}},
		},
	},
	{
		program: "LastPass",
		marks:   keysOf("url,username,password,extra,name,grouping"),
		columns: map[string]column{
			"url":      {meaning: address, read: readLastPassAddress},
			"extra":    {meaning: notes, read: readLastPassNote},
			"grouping": {meaning: folder},
			"fav":      bookkeeping,
		},
		folderSeparator: `\`,
		types: map[string]string{
			"Credit Card": "card", "Bank Account": "bank", "Address": "identity", "Server": "server",
			"Database": "database", "Driver's License": "driving-licence", "Email Account": "email-account",
			"Membership": "membership", "Passport": "passport", "Social Security": "social-security",
			"Software License": "software-licence", "SSH Key": "ssh-key", "Wi-Fi Password": "wifi",
		},
		mayEscapeEntities: true,
	},
	{
		program: "KeePassXC",
		marks:   keysOf("Group,Title,Username,Password,URL,Notes"),
		columns: map[string]column{
			"icon":         bookkeeping,
			"created":      {meaning: created},
			"lastmodified": {meaning: modified},
		},
		folderSeparator: "/",
		hasRoot:         true,
		recycleBins:     []string{"Recycle Bin", "Papelera", "Papelera de reciclaje"},
		endsLastLine:    true,
	},
	{
		program:              "KeePass",
		marks:                keysOf("Account,Login Name,Password,Web Site,Comments"),
		escapesWithBackslash: true,
		endsLastLine:         true,
	},
	{
		program: "1Password",
		marks:   keysOf("Title,Url,Username,Password,Archived,Tags"),
		columns: map[string]column{"favorite": bookkeeping, "archived": bookkeeping, "tags": {meaning: tags}},
	},
	{
		program: "Apple",
		marks:   keysOf("Title,URL,Username,Password,OTPAuth"),
	},
	{
		program: "Dashlane",
		marks:   keysOf("username,username2,username3,title,password"),
		columns: map[string]column{"username2": shown, "username3": shown},
		beside: []dialect{
			{fileName: "securenotes.csv", defaultType: "note"},
			{
				fileName: "payments.csv",
				columns: map[string]column{
					"type":            typeColumn,
					"accountholder":   withRole(vault.CardHolder, ""),
					"ccnumber":        withRole(vault.CardNumber, "Card number"),
					"code":            withRole(vault.CardCode, "Code"),
					"expirationmonth": withRole(vault.CardExpiryMonth, "Exp month"),
					"expirationyear":  withRole(vault.CardExpiryYear, "Exp year"),
				},
				types:       map[string]string{"payment_card": "card", "credit_card": "card", "bank": "bank"},
				defaultType: "other",
			},
			{fileName: "ids.csv", defaultType: "document"},
			{
				fileName: "personalInfo.csv",
				// Its "title" is Mr or Ms.
				columns:     map[string]column{"itemname": {meaning: title}, "title": shown},
				defaultType: "identity",
			},
		},
	},
	{
		program: "NordPass",
		marks:   keysOf("name,url,username,password,cardholdername,cardnumber"),
		columns: map[string]column{
			"type":           typeColumn,
			"additionalurls": {like: format.URLField, read: readAddressArray},
			"customfields":   {like: vault.Field{Label: "Fields", Secret: true}, read: readLabelledValues},
			"cardholdername": withRole(vault.CardHolder, "Cardholder name"),
			"cardnumber":     withRole(vault.CardNumber, "Card number"),
			"cvc":            withRole(vault.CardCode, "Code"),
			"expirydate":     withRole(vault.CardExpiry, "Expiry"),
			"zipcode":        withRole(vault.PostalCode, "Postal code"),
			"fullname":       shown,
			"phonenumber":    withRole(vault.Phone, "Phone"),
			"email":          withRole(vault.Email, "Email"),
			"address1":       withRole(vault.Address, "Address"),
			"address2":       withRole(vault.Address, "Address"),
			"city":           withRole(vault.City, "City"),
			"country":        withRole(vault.Country, "Country"),
			"state":          withRole(vault.Region, "State"),
		},
		types: map[string]string{
			"password": "login", "note": "note", "credit_card": "card", "identity": "identity", "folder": folderType,
		},
	},
	{
		program: "Proton Pass",
		marks:   keysOf("name,url,username,password,note,totp,createTime"),
		columns: map[string]column{
			"type":         typeColumn,
			"url":          {meaning: address, read: readAddresses(", ")},
			"autofillurls": bookkeeping,
			"email":        withRole(vault.Email, "Email"),
			"note":         {meaning: notes, read: readProtonNote},
			"createtime":   {meaning: created, unit: time.Second},
			"modifytime":   {meaning: modified, unit: time.Second},
			"vault":        {meaning: folder},
		},
		types: map[string]string{
			"login": "login", "note": "note", "alias": "alias", "creditCard": "card", "identity": "identity",
			"sshKey": "ssh-key", "wifi": "wifi",
		},
	},
	{
		program: "RoboForm",
		marks:   keysOf("Name,Url,Login,Pwd,Note,Folder"),
		columns: map[string]column{
			"matchurl":   bookkeeping,
			"rffieldsv2": {like: vault.Field{Secret: true}, read: readRoboFormField},
		},
		readFurther:     readRoboFormFields,
		folderSeparator: "/",
		unguard:         withoutRoboFormApostrophe,
	},
	{
		program:      "Chrome",
		marks:        keysOf("name,url,username,password"),
		endsLastLine: true,
	},
}

// Keeper's export has no header, and a list that is kept by hand has no fixed one.
var (
	keeper = dialect{
		program:         "Keeper",
		unwritten:       []string{"Folder", "Title", "Login", "Password", "Website", "Notes", "Shared folder"},
		columns:         map[string]column{"sharedfolder": {like: vault.Field{Label: "Shared folder"}}},
		readFurther:     readKeeperPairs,
		folderSeparator: `\`,
	}
	spreadsheet = dialect{folderSeparator: "/", endsLastLine: true}
)

func dialectOf(keys []string) *dialect {
	isLacking := func(mark string) bool { return !slices.Contains(keys, mark) }
	for i := range dialects {
		if !slices.ContainsFunc(dialects[i].marks, isLacking) {
			return &dialects[i]
		}
	}
	return &spreadsheet
}

// columnsOf gives each meaning to one column at most. Any other column is kept as a masked field.
func (d *dialect) columnsOf(header []string) []column {
	keys := keysOfCells(header)
	columns := make([]column, len(header))
	isGiven := map[meaning]bool{}
	for i, key := range keys {
		columns[i] = masked
		own, isOwn := d.columns[key]
		if isOwn && (own.meaning == other || !isGiven[own.meaning]) {
			columns[i] = own
			isGiven[own.meaning] = true
			keys[i] = ""
		}
	}
	for _, usual := range usualNames {
		for _, key := range usual.keys {
			if at := slices.Index(keys, key); at >= 0 && !isGiven[usual.meaning] {
				columns[at] = column{meaning: usual.meaning}
				isGiven[usual.meaning] = true
				keys[at] = ""
			}
		}
	}
	for i := range columns {
		columns[i].name = header[i]
		columns[i].like = columns[i].field(i)
	}
	return columns
}
