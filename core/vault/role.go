package vault

// Role is a field's meaning to other programs. It is empty for most fields.
type Role string

// The roles in any entry.
const (
	Username   Role = "username"
	Password   Role = "password"
	URL        Role = "url"
	Notes      Role = "notes"
	UnixMillis Role = "unix-millis"
)

// The roles in a payment card.
const (
	CardHolder      Role = "card-holder"
	CardBrand       Role = "card-brand"
	CardNumber      Role = "card-number"
	CardCode        Role = "card-code"
	CardExpiry      Role = "card-expiry" // month and year, as the owner wrote them
	CardExpiryMonth Role = "card-expiry-month"
	CardExpiryYear  Role = "card-expiry-year"
)

// The roles in an identity.
const (
	FirstName      Role = "first-name"
	MiddleName     Role = "middle-name"
	LastName       Role = "last-name"
	Address        Role = "address" // one field for each line
	City           Role = "city"
	Region         Role = "region"
	PostalCode     Role = "postal-code"
	Country        Role = "country"
	Company        Role = "company"
	Email          Role = "email"
	Phone          Role = "phone"
	NationalID     Role = "national-id"
	PassportNumber Role = "passport-number"
	LicenceNumber  Role = "licence-number"
)

// The roles in an SSH key.
const (
	PrivateKey     Role = "private-key"
	PublicKey      Role = "public-key"
	KeyFingerprint Role = "key-fingerprint"
)
