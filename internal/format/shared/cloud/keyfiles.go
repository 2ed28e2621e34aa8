package cloud

import (
	"cmp"
	"encoding/base64"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/jsontree"
)

const largestKeyFile = 64 << 10

// A KeyFile holds a vault's master key under a passphrase.
type KeyFile struct {
	File *input.File
	KDF  crypt.Scrypt
	// Document is the file's JSON. The format reads its other members from it.
	Document jsontree.Value
}

// KeyFiles are a vault's main key file, if that is sound, and then its spares.
type KeyFiles []KeyFile

// ReadKeyFiles gives parse the candidate and each spare, and keeps those that it accepts, each once.
// The error is parse's for the candidate.
func ReadKeyFiles(c *format.Candidate, spares []*input.File, parse func(*KeyFile) error) (all KeyFiles, err error) {
	if c.IsProposal {
		spares = nil
	}
	var work float64
	seen := map[string]bool{}
	for i, file := range append([]*input.File{c.File}, spares...) {
		data, problem := file.Prefix(largestKeyFile)
		k := KeyFile{File: file}
		k.Document, _, _ = jsontree.ParseStart(data, budget.Separate()) // parse refuses the null of a failure
		problem = cmp.Or(problem, parse(&k), k.KDF.Check())
		if i == 0 {
			err = problem
		}
		isAffordable := len(all) < limit.Passphrases && work+k.KDF.Cost().Share <= 1
		if problem == nil && !seen[string(data)] && isAffordable {
			work += k.KDF.Cost().Share
			seen[string(data)] = true
			all = append(all, k)
		}
	}
	return all, err
}

// Cost is that of the first key file, with the memory of the most demanding one.
func (all KeyFiles) Cost() crypt.Cost {
	cost := all[0].KDF.Cost()
	for _, k := range all {
		cost.Memory = max(cost.Memory, k.KDF.Cost().Memory)
	}
	return cost
}

// Base64 decodes a member of a key file. Some programs leave its padding out.
func Base64(member jsontree.Value) []byte {
	if decoded, err := base64.RawStdEncoding.AppendDecode(nil, member.Bytes()); err == nil {
		return decoded
	}
	return member.Base64()
}
