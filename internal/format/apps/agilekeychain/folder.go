package agilekeychain

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const (
	itemExtension = ".1password"
	indexName     = "contents.js"
	hintName      = ".password.hint"
	// saltedLetters starts all that is encrypted: it is "Salted__" in base64.
	saltedLetters = "U2FsdGVkX1"
)

var tree = &input.Tree{
	IsRoot: func(file *input.File) bool { return isMainKeyList(file) || isSpare(format.ParseHead(file.Head())) },
	Owns: func(file *input.File, relative string) bool {
		isPart := isItem(file) || isIndex(file) || relative == hintName
		return isPart && !strings.Contains(relative, "/") && !strings.HasPrefix(relative, "._")
	},
	InnerPath: "data/default",
	IsStray: func(file *input.File) bool {
		return strings.HasSuffix(file.Name, itemExtension) && !file.StartsWith("{") && file.IsBareText()
	},
}

var keyLists = &input.Kind{Match: tree.IsRoot}

func sniff(head format.Head) bool {
	return isKeyList(head) || isSpare(head) || startsLikeItem(head) || startsLikeIndex(head)
}

func isKeyList(head format.Head) bool {
	first := head.FirstMember()
	return first == "SL3" || first == "SL5" || first == "list" && head.HasStringStarting(saltedLetters)
}

func isMainKeyList(file *input.File) bool { return isKeyList(format.ParseHead(file.Head())) }

// isSpare knows the copy of the keys that is kept as a property list.
func isSpare(head format.Head) bool {
	has := func(mark string) bool { return bytes.Contains(head.Bytes, []byte(mark)) }
	return head.StartsWith("<?xml") && has("<plist") && (has("<key>SL3<") || has("<key>SL5<"))
}

func otherKeyLists(c *format.Candidate) []*input.File {
	const most = 4
	isElsewhere := func(file *input.File) bool { return file.Dir() != c.File.Dir() }
	return slices.DeleteFunc(c.Set.Nearest(c.File, keyLists, most), isElsewhere)
}

// startsLikeItem looks for a member name that other apps do not use, because the members come in any order.
func startsLikeItem(head format.Head) bool {
	hasName := head.HasString("uuid", "title", "encrypted", "updatedAt")
	return hasName && head.HasString("typeName", "keyID", "securityLevel", "contentsHash", "locationKey")
}

func isItem(file *input.File) bool {
	isNamed := path.Ext(file.Name) == itemExtension && !file.IsWrapped()
	return isNamed || startsLikeItem(format.ParseHead(file.Head()))
}

func startsLikeIndex(head format.Head) bool {
	const idSize = 32
	rest, isList := bytes.CutPrefix(head.Bytes, []byte(`[["`))
	id, rest, _ := bytes.Cut(rest, []byte(`","`))
	kind, _, _ := bytes.Cut(rest, []byte(`"`))
	return isList && len(id) == idSize && bytes.Contains(kind, []byte("."))
}

func isIndex(file *input.File) bool {
	return file.Base() == indexName && !file.IsWrapped() || startsLikeIndex(format.ParseHead(file.Head()))
}

var attachments = &input.Kind{Match: func(file *input.File) bool {
	return strings.Contains("/"+file.Name, "/a/default/")
}}

// attachmentsOf returns the files under a/default, which lies beside data/default.
func attachmentsOf(c *format.Candidate) (files []*input.File) {
	folder := path.Join(c.File.Dir(), "../../a/default") + "/"
	for _, file := range c.Set.All(attachments) {
		if strings.HasPrefix(file.Name, folder) {
			files = append(files, file)
		}
	}
	return files
}

func explainCompanion(file *input.File) error {
	head := format.ParseHead(file.Head())
	if startsLikeIndex(head) || path.Ext(file.Name) == itemExtension {
		return fault.Incomplete("agile-keys-missing")
	}
	return nil
}
