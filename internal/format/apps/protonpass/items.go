package protonpass

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// An export is the attachments beside the JSON.
type export struct{ files []*input.File }

func (e export) parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	document, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	for _, stored := range document.Get("vaults").Items {
		folders := addFolders(contents, stored)
		for _, item := range stored.Get("items").Items {
			e.addItem(contents, folders.pathOf(item.Get("folderId")), item)
		}
	}
	format.AddUnattached(contents, e.files)
	contents.Entries = format.AppendUnknownMembers(contents.Entries, document,
		"vaults", "version", "userId", "encrypted")
	return contents, nil
}

func (e export) salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	return e.salvageWithin(slices.Values([][]byte{damaged}), b)
}

// salvageWithin takes the items that lie whole in one of the stretches.
func (e export) salvageWithin(stretches iter.Seq[[]byte], b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	for stretch := range stretches {
		jsontree.Salvage(stretch, b, func(object jsontree.Value) bool {
			isItem := object.Get("data").Get("metadata").Kind == jsontree.Object
			if isItem {
				e.addItem(contents, nil, object)
			}
			return isItem
		})
	}
	format.AddUnattached(contents, e.files)
	return contents
}

var types = map[string]string{
	"login": "login", "note": "note", "alias": "alias", "identity": "identity",
	"creditCard": "card", "sshKey": "ssh-key", "wifi": "other", "custom": "other",
}

func (e export) addItem(contents *vault.Contents, folder []string, stored jsontree.Value) {
	const inTrash = 2
	data := stored.Get("data")
	metadata := data.Get("metadata")
	kind := data.Get("type").Text()
	b := &format.Builder{}
	b.ID = cmp.Or(stored.Get("itemId").Text(), metadata.Get("itemUuid").Text())
	b.Type = cmp.Or(types[kind], "other")
	b.Title = metadata.Get("name").Text()
	b.Folder = folder
	b.Created = format.UnixTime(stored.Get("createTime").Uint())
	b.Modified = format.UnixTime(stored.Get("modifyTime").Uint())
	if stored.Get("state").Uint() == inTrash {
		b.State = vault.Deleted
	}
	if b.Type == "other" {
		b.Add(format.Minor("type"), kind)
	}
	b.Add(vault.Field{Name: "aliasEmail", Label: "Email", Role: vault.Username}, stored.Get("aliasEmail").Text())
	addContent(b, data.Get("content"))
	addExtraFields(b, "", data.Get("extraFields"))
	notes := format.NotesField
	notes.Secret = b.Type == "note"
	b.Add(notes, metadata.Get("note").Text())
	b.Fields = format.Flatten(b.Fields, format.Minor("apps"), data.Get("platformSpecific"))
	b.Fields = format.AppendOthers(b.Fields, metadata, "name", "note", "itemUuid")
	b.Fields = format.AppendOthers(b.Fields, data, "metadata", "type", "content", "extraFields", "platformSpecific")
	b.Fields = format.AppendOthers(b.Fields, stored,
		"itemId", "data", "state", "aliasEmail", "createTime", "modifyTime",
		"files", "folderId", "shareId", "contentFormatVersion", "pinned", "shareCount")

	if len(data.Get("content").Get("passkeys").Items) > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("passkey-not-read", b.Title))
	}
	for _, name := range stored.Get("files").Items {
		e.attach(contents, &b.Entry, name.Text())
	}
	contents.Entries = b.AppendTo(contents.Entries)
}

func (e export) attach(contents *vault.Contents, entry *vault.Entry, name string) {
	inZIP := strings.NewReplacer("/", "_", `\`, "_").Replace(name)
	at := slices.IndexFunc(e.files, func(file *input.File) bool { return file.Base() == inZIP })
	if at < 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("attachment-not-here", name, entry.Title))
		return
	}
	format.AttachData(contents, entry, name, e.files[at].Size, e.files[at])
}

// knownMembers are those of an item's content that have a role. Only the ones marked so are masked.
var knownMembers = map[string]vault.Field{
	"itemUsername":         format.UsernameField,
	"username":             format.UsernameField,
	"password":             format.PasswordField,
	"urls":                 format.URLField,
	"cardholderName":       {Role: vault.CardHolder},
	"number":               {Role: vault.CardNumber, Secret: true},
	"verificationNumber":   {Role: vault.CardCode, Secret: true},
	"expirationDate":       {Role: vault.CardExpiry},
	"cardType":             {Minor: true},
	"fullName":             {},
	"firstName":            {Role: vault.FirstName},
	"middleName":           {Role: vault.MiddleName},
	"lastName":             {Role: vault.LastName},
	"email":                {Role: vault.Email},
	"phoneNumber":          {Role: vault.Phone},
	"company":              {Role: vault.Company},
	"streetAddress":        {Role: vault.Address},
	"city":                 {Role: vault.City},
	"stateOrProvince":      {Role: vault.Region},
	"zipOrPostalCode":      {Role: vault.PostalCode},
	"countryOrRegion":      {Role: vault.Country},
	"socialSecurityNumber": {Role: vault.NationalID, Secret: true},
	"passportNumber":       {Role: vault.PassportNumber, Secret: true},
	"licenseNumber":        {Role: vault.LicenceNumber, Secret: true},
	"privateKey":           {Role: vault.PrivateKey, Secret: true},
	"publicKey":            {Role: vault.PublicKey},
	"ssid":                 {},
}

func addContent(b *format.Builder, content jsontree.Value) {
	for _, member := range content.Items {
		like, isKnown := knownMembers[member.Key]
		like.Name = member.Key
		like.Label = cmp.Or(like.Label, format.Field(member.Key, "").Label)
		switch {
		case member.Key == "totpUri":
			b.AddCode(vault.Field{Name: member.Key, Label: "One-time code"}, member.Text())
		case member.Key == "itemEmail":
			like.Label = "Email"
			if content.Get("itemUsername").Text() == "" { // the app then signs in with it
				like.Role = vault.Username
			}
			b.Add(like, member.Text())
		case member.Key == "autofillUrls":
			addAutofillURLs(b, content)
		case isKnown:
			b.Fields = format.Flatten(b.Fields, like, member)
		case hasMember(member, "fieldName"):
			addExtraFields(b, "", member)
		case hasMember(member, "sectionFields"):
			addSections(b, member)
		default:
			b.Fields = format.AppendUnknownField(b.Fields, member)
		}
	}
}

// hasMember reports whether a list is all of objects with that member.
func hasMember(list jsontree.Value, name string) bool {
	lacksIt := func(item jsontree.Value) bool { return item.Get(name).Kind == jsontree.Null }
	return list.Kind == jsontree.Array && !slices.ContainsFunc(list.Items, lacksIt)
}

func addSections(b *format.Builder, list jsontree.Value) {
	for _, section := range list.Items {
		addExtraFields(b, section.Get("sectionName").Text()+": ", section.Get("sectionFields"))
		b.Fields = format.AppendOthers(b.Fields, section, "sectionName", "sectionFields")
	}
}

func addExtraFields(b *format.Builder, prefix string, list jsontree.Value) {
	for _, stored := range list.Items {
		kind := stored.Get("type").Text()
		like := vault.Field{Name: prefix + stored.Get("fieldName").Text()}
		like.Secret = kind != "text" && kind != "timestamp"
		for _, value := range stored.Get("data").Items {
			if value.Key == "totpUri" {
				b.AddCode(like, value.Text())
			} else {
				b.Fields = format.Flatten(b.Fields, like, value)
			}
		}
		b.Fields = format.AppendOthers(b.Fields, stored, "fieldName", "type", "data")
	}
}
