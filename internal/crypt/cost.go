package crypt

// A Cost is what one key derivation takes. Each KDF reports its cost, even where its settings are invalid.
type Cost struct {
	Function string // such as "Argon2id"
	Text     string // the function and its settings, for a person to read
	Memory   int64  // in bytes; 0 where it is little, or the settings are invalid
	Lanes    int    // how many parts can run side by side; 0 stands for 1
}
