package opvault

import (
	"path"
	"strings"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const (
	profileMagic        = "var profile="
	bandMagic           = "ld({"
	foldersMagic        = "loadFolders("
	attachmentMagic     = "OPCLDAT"
	attachmentExtension = ".attachment"
)

// A part is a sort of file that lies beside the profile.
type part int

const (
	noPart part = iota
	bandPart
	foldersPart
	attachmentPart
)

var tree = &input.Tree{
	IsRoot:    isProfile,
	InnerPath: "default",
	IsStray: func(file *input.File) bool {
		return path.Ext(file.Name) == attachmentExtension && partByContent(file) == noPart && file.IsBareText()
	},
	Owns: func(file *input.File, relative string) bool {
		return !strings.Contains(relative, "/") && partOf(file) != noPart
	},
}

func isProfile(file *input.File) bool { return file.StartsWith(profileMagic) }

func partByContent(file *input.File) part {
	switch {
	case file.StartsWith(bandMagic):
		return bandPart
	case file.StartsWith(foldersMagic):
		return foldersPart
	case file.StartsWith(attachmentMagic):
		return attachmentPart
	}
	return noPart
}

// partOf goes by the name only for a file whose start is damaged.
func partOf(file *input.File) part {
	if known := partByContent(file); known != noPart || file.IsWrapped() || strings.HasPrefix(file.Base(), "._") {
		return known
	}
	isBand, _ := path.Match("band_?.js", file.Base())
	switch {
	case isBand:
		return bandPart
	case file.Base() == "folders.js":
		return foldersPart
	case path.Ext(file.Name) == attachmentExtension:
		return attachmentPart
	}
	return noPart
}

func only(wanted part, parts []*input.File) (files []*input.File) {
	for _, file := range parts {
		if partOf(file) == wanted {
			files = append(files, file)
		}
	}
	return files
}

func explainCompanion(file *input.File) error {
	if partByContent(file) != noPart {
		return fault.Incomplete("opvault-profile-missing")
	}
	return nil
}
