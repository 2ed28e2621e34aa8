package container

import (
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A Label is what a kit says of itself. The kits of releases before 1.2 have only a note.
type Label struct {
	Note string
	Made time.Time
	// Vaults are listed even if they were too large for the page, and lie only in the folder beside it.
	Vaults []VaultDates
}

// VaultDates tell how old a vault's copy is. A date that is not known is zero.
type VaultDates struct {
	Name   string    // of its main file
	Saved  time.Time // when its app last changed one of its files
	Copied time.Time // when it was taken from its owner's computer
	// IsUnsealed is set in a kit with cards, if the vault is new or has changed since its credential was sealed.
	IsUnsealed bool
}

func (l Label) appendTo(index []byte) []byte {
	index = fmt.Appendf(index, "note %s\n", encodeText(l.Note))
	if !l.Made.IsZero() {
		index = fmt.Appendf(index, "made %d\n", l.Made.Unix())
	}
	for _, v := range l.Vaults {
		index = fmt.Appendf(index, "vault %d %d %s\n", secondsOf(v.Saved), secondsOf(v.Copied), encodeText(v.Name))
		if v.IsUnsealed {
			index = append(index, "unsealed\n"...)
		}
	}
	return index
}

func parseVaultDates(line string) VaultDates {
	saved, rest, _ := strings.Cut(line, " ")
	copied, name, _ := strings.Cut(rest, " ")
	return VaultDates{Name: decodeText(name), Saved: parseDate(saved), Copied: parseDate(copied)}
}

func secondsOf(date time.Time) int64 {
	if date.IsZero() {
		return 0
	}
	return date.Unix()
}

// parseDate returns zero for a damaged number. The index's hash reports the damage.
func parseDate(digits string) time.Time {
	const year9999 = 253402214400
	seconds, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || seconds == 0 || seconds > year9999 {
		return time.Time{}
	}
	return time.Unix(seconds, 0)
}

func encodeText(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func decodeText(letters string) string {
	decoded, _ := base64.StdEncoding.DecodeString(letters) // the index's hash reports any damage
	return string(decoded)
}
