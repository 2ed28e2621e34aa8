package freeotp

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

// FreeOTP+ exports plain JSON. Its tokens have FreeOTP's settings, and the secret among them.
var plusParser = repair.Parser{Parse: parsePlus, Salvage: codes.Salvager("secret", plusAccountOf)}

func startsLikePlus(head format.Head) bool {
	hasAToken := head.HasString("algo", "issuerExt", "issuerInt", "label", "secret")
	return head.HasString("tokenOrder") || head.FirstMember() == "tokens" && hasAToken
}

func describePlus(candidate *format.Candidate) (*format.Vault, error) {
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	isWhole := json.Mentions(`"tokens"`, `"tokenOrder"`) == 2
	if !isWhole && json.Mentions(`"issuerExt"`, `"algo"`, `"secret"`) < 3 {
		return nil, nil
	}
	return json.Plain(plusParser), nil
}

func parsePlus(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	export, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	for _, token := range export.Get("tokens").Items {
		contents.Entries = append(contents.Entries, plusAccountOf(token).Entry())
	}
	contents.Entries = format.AppendUnknownMembers(contents.Entries, export, "tokens", "tokenOrder")
	return contents, nil
}

func plusAccountOf(token jsontree.Value) codes.Account {
	a := accountOf(token, "secret")
	stored := token.Get("secret")
	a.Secret = otp.EncodeSecret(signedBytes(stored))
	if a.Secret == "" && stored.Kind != jsontree.Null {
		a.Others = append(a.Others, codes.AsStored(string(stored.Append(nil))))
	}
	if strings.HasPrefix(a.Counter, "-") { // the app stores a link's counter less one
		a.Counter = "0"
	}
	return a
}
