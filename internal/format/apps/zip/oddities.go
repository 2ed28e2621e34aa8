package zip

import (
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/fault"
)

// missingVolumes names the volumes that an archive lacks, with or without a password.
func missingVolumes(file *input.File) error {
	if names := file.Assembly.MissingNames(); names != "" {
		return fault.Incomplete("zip-volume-missing", file.Name, names)
	}
	return nil
}

// oddities tells of what an archive holds besides its members, and of members that have two names.
// The directory is nil where it is lost.
func oddities(file *input.File, directory *zipfile.Directory) (notes []vault.Note) {
	if hasStub(file) && !file.Assembly.Pieces[0].IsProgram() {
		notes = append(notes, fault.Note("zip-leading-bytes", file.Name, file.Assembly.Stub))
	}
	if file.Assembly != nil && file.Assembly.HadAddedCRs {
		notes = append(notes, fault.Note("zip-line-ends", file.Name))
	}
	if directory == nil {
		return notes
	}
	if directory.Start > 0 {
		notes = append(notes, fault.Note("zip-leading-bytes", file.Name, directory.Start))
	}
	if directory.HasOldTail {
		notes = append(notes, fault.Note("zip-old-tail", file.Name, file.Size-directory.End))
	}
	var renamed []*zipfile.Entry
	for _, entry := range directory.Entries {
		if entry.OtherName != "" {
			renamed = append(renamed, entry)
		}
	}
	if renamed != nil {
		first := renamed[0]
		notes = append(notes, fault.Note("zip-two-names", file.Name, len(renamed), first.Name, first.OtherName))
	}
	return notes
}

// harmlessExtras are not told of a plain archive, since most of those hold no vault.
func harmlessExtras(file *input.File, directory *zipfile.Directory) (notes []vault.Note) {
	if hasStub(file) && file.Assembly.Pieces[0].IsProgram() {
		notes = append(notes, fault.Note("zip-self-extractor", file.Name))
	}
	if directory != nil && !directory.HasOldTail {
		notes = append(notes, format.TrailingBytes(file, directory.End)...)
	}
	return notes
}

func hasStub(file *input.File) bool { return file.Assembly != nil && file.Assembly.Stub > 0 }
