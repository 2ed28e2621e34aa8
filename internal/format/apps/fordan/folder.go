package fordan

import (
	"path"
	"slices"
	"strings"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// Blobs do not name their vault, so each goes with the nearest header above it.
var tree = &input.Tree{
	IsRoot:  isHeader,
	Owns:    func(file *input.File, _ string) bool { return isBlob(file) },
	IsStray: (*input.File).IsBareText,
}

// looseBlobs lie under no header, so they may be any vault's.
var looseBlobs = &input.Kind{Match: isBlob}

func isHeader(file *input.File) bool { return file.StartsWith(headerMagic) }

// isBlob goes by the name only for a file whose start is damaged. The manifest is a blob too.
func isBlob(file *input.File) bool {
	if file.StartsWith(blobMagic) {
		return true
	}
	extension := strings.ToLower(path.Ext(file.Name))
	if extension != ".fvb" && extension != ".fvm" {
		return false
	}
	return file.ReadHead() == nil && !isHeader(file) && !file.IsWrapped()
}

// blobsOf returns the blobs that may be a header's, those in its own folder first.
func blobsOf(header *input.File, set *input.Set) []*input.File {
	var near, far []*input.File
	folder := header.Dir()
	for _, blob := range set.Parts(tree, header) {
		if blob.Dir() == folder {
			near = append(near, blob)
		} else {
			far = append(far, blob)
		}
	}
	return slices.Concat(near, far, set.All(looseBlobs))
}

// isListAlone reports whether the only blob is a manifest that is long enough to list a file.
func isListAlone(blobs []*input.File) bool {
	isManifest := len(blobs) == 1 && strings.EqualFold(path.Ext(blobs[0].Name), ".fvm")
	return isManifest && blobs[0].Size > blobHeaderSize+chunkOverhead
}

func explainCompanion(file *input.File) error {
	if file.StartsWith(blobMagic) {
		return fault.Incomplete("fordan-header-missing")
	}
	return nil
}
