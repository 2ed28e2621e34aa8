package gocryptfs

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"rescate/internal/format"
	"rescate/internal/input"
)

const (
	confName        = "gocryptfs.conf"
	reverseConfName = ".gocryptfs.reverse.conf"
	ivName          = "gocryptfs.diriv"
	ownPrefix       = "gocryptfs"
	fileMagic       = "\x00\x02"
)

// A vault's root is its conf. Without one it is bare: its IV, or else any of its files.
var tree = &input.Tree{
	RootNames:  []string{confName, ivName},
	IsRoot:     func(file *input.File) bool { return isConfFile(file) || isBareRoot(file) },
	Owns:       owns,
	OwnsAll:    hasPlainNames,
	Groups:     plainFolders,
	IsStray:    isStray,
	KeepsNames: true,
}

var (
	confs     = &input.Kind{Match: func(file *input.File) bool { return file.RootOf() == tree && isConfFile(file) }}
	bareRoots = &input.Kind{Match: func(file *input.File) bool { return file.RootOf() == tree && !isConfFile(file) }}
)

func isConf(head format.Head) bool {
	return head.HasString("EncryptedKey") && head.HasString("ScryptObject")
}

func isConfFile(file *input.File) bool {
	return file.Base() == confName || isConf(format.ParseHead(file.Head()))
}

func isBareRoot(file *input.File) bool {
	return file.Base() == ivName || file.StartsWith(fileMagic) && isEncryptedName(file.Base())
}

// isConfName spots the conf and its copies, such as gocryptfs.conf.bak.
func isConfName(base string) bool {
	return strings.HasPrefix(base, ownPrefix) && strings.Contains(base, ".conf") && !isOwnName(base)
}

// isOwnName spots the files of IVs and of long names, even with the mark of a sync conflict.
func isOwnName(base string) bool {
	hasKind := strings.Contains(base, ".diriv") || strings.Contains(base, ".longname")
	return hasKind && strings.HasPrefix(base, ownPrefix)
}

// isEncryptedName goes by looks alone: whole blocks in base64url, perhaps with a mark after them.
func isEncryptedName(step string) bool {
	end := strings.IndexAny(step+" ", " .")
	isMark := !strings.HasPrefix(step[end:], ".") || strings.Contains(step[end:], "conflict")
	return isOwnName(step) || isMark && decodeName(step[:end]) != nil
}

func isStoredName(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), isEncryptedName)
}

func owns(file *input.File, relative string) bool {
	if isConfName(file.Base()) {
		return !strings.Contains(relative, "/")
	}
	if isStoredName(relative) {
		return true
	}
	return looksSealed(file)
}

func looksSealed(file *input.File) bool {
	// andOTP's backups start in the same way.
	return file.StartsWith(fileMagic) && input.LooksEncrypted(file.Head()) && path.Ext(file.Name) != ".aes"
}

// isStray keeps a file whose start is damaged only if its name vouches for it.
func isStray(file *input.File) bool {
	switch {
	case file.Size == 0, file.StartsWith(fileMagic), isOwnName(file.Base()), isConfFile(file):
		return false
	case isEncryptedName(file.Base()):
		return file.LooksPlain()
	}
	return true
}

func hasPlainNames(root *input.File) bool {
	const largestConf = 4 << 10
	if root.Base() != confName {
		return false
	}
	data, _ := root.Prefix(largestConf) // describe reports a failure
	return bytes.Contains(data, []byte(`"PlaintextNames"`))
}

// parts are the files of one vault.
type parts struct {
	main           *input.File
	hasConf        bool
	spares, stored []*input.File
}

// folder returns the one that the vault's paths start from.
func (p parts) folder(hasPlainNames bool) string {
	isBelowMain := func(file *input.File) bool {
		return p.main.Dir() == "." || strings.HasPrefix(file.Name, p.main.Dir()+"/")
	}
	if !hasPlainNames || p.hasConf && slices.ContainsFunc(p.stored, isBelowMain) {
		return p.main.Dir()
	}
	return commonFolder(p.stored)
}

// folderFor returns the bare root that a conf goes with, if its owner has renamed it or keeps it elsewhere.
func folderFor(conf *input.File, set *input.Set) *input.File {
	for _, bare := range set.Nearest(conf, bareRoots, 1) {
		if bare.Dir() == conf.Dir() || len(set.Parts(tree, conf)) == 0 {
			return bare
		}
	}
	return nil
}

// findParts reports false for a bare root that some conf stands for.
func findParts(main *input.File, set *input.Set) (p parts, isMain bool) {
	const mostTried = 8
	p = parts{main: main, hasConf: isConfFile(main) || !isBareRoot(main) && !main.StartsWith(fileMagic)}
	bare := main
	if p.hasConf {
		bare = folderFor(main, set)
	} else {
		isItsConf := func(conf *input.File) bool { return folderFor(conf, set) == main }
		if slices.ContainsFunc(set.Nearest(main, confs, mostTried), isItsConf) {
			return p, false
		}
	}
	files := set.Parts(tree, main)
	if bare != nil {
		files = append([]*input.File{bare}, set.Parts(tree, bare)...)
	}
	for _, file := range files {
		// With plain names, one of the owner's files may be named as a spare conf is.
		if file.Dir() == main.Dir() && isConfName(file.Base()) && !file.StartsWith(fileMagic) {
			p.spares = append(p.spares, file)
		} else {
			p.stored = append(p.stored, file)
		}
	}
	return p, true
}
