package andotp

import (
	"cmp"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

var parser = repair.Parser{Parse: parse, Salvage: codes.Salvager("secret", accountOf)}

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	list, err := jsontree.ParseArray(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	for _, item := range list.Items {
		contents.Entries = append(contents.Entries, accountOf(item).Entry())
	}
	return contents, nil
}

func accountOf(item jsontree.Value) codes.Account {
	a := codes.Account{
		Issuer:    item.Get("issuer").Text(),
		Name:      item.Get("label").Text(),
		Kind:      cmp.Or(item.Get("type").Text(), "TOTP"),
		Secret:    item.Get("secret").Text(),
		Algorithm: item.Get("algorithm").Text(),
		Digits:    item.Get("digits").Text(),
		Period:    item.Get("period").Text(),
		Counter:   item.Get("counter").Text(),
		Groups:    codes.Texts(item.Get("tags")),
		Others: codes.Unknown(item, "issuer", "label", "type", "secret", "algorithm", "digits", "period", "counter",
			"tags", "thumbnail", "last_used", "used_frequency"),
	}
	// An mOTP secret is text, which the backup encodes like the bytes of any other.
	if typed := otp.DecodeSecret(a.Secret); a.Kind == "MOTP" && len(typed) > 0 {
		return a.WithSecret(string(typed))
	}
	return a
}
