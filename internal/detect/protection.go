package detect

import (
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// protectionWarnings say what a format leaves open. One that protects only its secrets names the rest itself.
func protectionWarnings(protection vault.Protection, file *input.File) (notes []vault.Note) {
	switch protection {
	case vault.Authenticated:
		return nil
	case vault.NotEncrypted:
		notes = append(notes, fault.Note("anyone-can-read", file.Name))
	case vault.Unauthenticated:
		notes = append(notes, fault.Note("unauthenticated", file.Name))
	}
	// JSON is taken out of other text without its white space, which only ciphertext can spare.
	isJSON := file.StartsWith("{")
	if file.Wrapping == input.Pasted && isJSON {
		notes = append(notes, fault.Note("spaces-may-be-lost"))
	}
	return notes
}
