package bitwarden

import (
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text/jsontree"
)

// linkTargets lists the members that a custom field can link to, in the order of their numbers.
var linkTargets = []struct {
	first   uint64
	object  string
	members []string
}{
	{100, "login", strings.Fields("username password")},
	{300, "card", strings.Fields("cardholderName expMonth expYear code brand number")},
	{400, "identity", strings.Fields(`title middleName address1 address2 address3 city state postalCode country
		company email phone ssn username passportNumber licenseNumber firstName lastName fullName`)},
}

// linkedField names the member that a field links to, and resolves to that member's value, as the app fills it in.
func linkedField(name string, id, item jsontree.Value) vault.Field {
	for _, target := range linkTargets {
		if id.Uint() < target.first || id.Uint() >= target.first+uint64(len(target.members)) {
			continue
		}
		member := target.members[id.Uint()-target.first]
		return vault.Field{
			Name:       name,
			Value:      target.object + "." + member,
			Secret:     !shown[member] && member != "fullName",
			Resolved:   linkedValue(item.Get(target.object), member),
			IsResolved: true,
		}
	}
	return vault.Field{Name: name, Value: id.Text(), Minor: true}
}

func linkedValue(object jsontree.Value, member string) string {
	if member != "fullName" {
		return object.Get(member).Text()
	}
	var parts []string
	for _, part := range []string{"title", "firstName", "middleName", "lastName"} {
		parts = append(parts, object.Get(part).Text())
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}
