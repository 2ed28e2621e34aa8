package crypt

import "rescate/internal/outcome/fault"

// A Cost is what one key derivation takes. Each KDF reports its cost, even where its settings are invalid.
type Cost struct {
	Function string // such as "Argon2id"
	Text     string // the function and its settings, for a person to read
	Memory   int64  // in bytes; 0 where it is little, or the settings are invalid
	Lanes    int    // how many parts can run side by side; 0 stands for 1
	// Share is the part of the limit on work that it takes. It is 0 where that is little, or the settings are invalid.
	Share float64
}

// CheckTotal refuses the keys of one vault if together they are past the limit. A wrong passphrase tries them all.
func CheckTotal(costs []Cost) error {
	var total float64
	for _, cost := range costs {
		total += cost.Share
	}
	if total > 1 {
		// No accident does this, and a search for a repair would derive those keys.
		return fault.RuleOut(fault.Repair, fault.TooLarge("kdf-work-in-all", len(costs), costs[0].Text))
	}
	return nil
}
