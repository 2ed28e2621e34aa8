package page

import (
	"context"
	"path"
	"regexp"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
)

// A spareFile lies with a vault and is no part of it, so it may be its key file.
type spareFile struct {
	name string
	size int64
	read func(context.Context) ([]byte, error)
}

var (
	namedLikeKey = regexp.MustCompile(`(?i)key|identit|clave|llave`)
	isNoOwners   = regexp.MustCompile(`(?i)^(\._.*|\.ds_store|thumbs\.db|desktop\.ini)$`)
)

// keyFiles names the files to offer as a vault's key file. Their bytes stay in the worker.
func (s *Session) keyFiles(_ context.Context, p vaultPlace) ([]string, error) {
	return each(s.likelyKeyFiles(s.found.Vaults[p.Vault]), spareFile.shownName), nil
}

func (f spareFile) shownName() string { return text.Escape(f.name) }

func (s *Session) readOfferedKeyFile(ctx context.Context, v *core.Vault, name string) ([]byte, error) {
	for _, file := range s.likelyKeyFiles(v) {
		if file.shownName() == name {
			return file.read(ctx)
		}
	}
	return nil, fault.Failed("choose-again", name)
}

// likelyKeyFiles goes by names and places, because any file can be a key file.
func (s *Session) likelyKeyFiles(v *core.Vault) []spareFile {
	if !v.Info.KeyFile {
		return nil
	}
	ofVault := namesOf(v.Sources())
	var named, others []spareFile
	for _, file := range s.spareFiles() {
		base := path.Base(file.name)
		switch {
		case file.size == 0, file.size > limit.KeyFile, isNoOwners.MatchString(base):
		case ofVault[file.name], slices.Contains(v.Copies(), file.name):
		case namedLikeKey.MatchString(base):
			named = append(named, file)
		default:
			others = append(others, file)
		}
	}
	folder := path.Dir(v.Info.Name)
	return append(fewOf(named, folder), fewOf(others, folder)...)
}

// fewOf takes from a crowd only those in the vault's folder, and none if they are a crowd too.
func fewOf(files []spareFile, folder string) []spareFile {
	const most = 3
	if len(files) > most {
		files = slices.DeleteFunc(files, func(file spareFile) bool { return path.Dir(file.name) != folder })
	}
	if len(files) > most {
		return nil
	}
	return files
}

// spareFiles returns the files of the open vault around this one, or else those that the user gave.
func (s *Session) spareFiles() (files []spareFile) {
	if s.holder != nil {
		for _, file := range s.holder.Files {
			read := func(ctx context.Context) ([]byte, error) { return inside.Content(ctx, file) }
			files = append(files, spareFile{inside.NameOf(s.holder, file), file.Size, read})
		}
		return files
	}
	for _, source := range s.unusedSources() {
		read := func(context.Context) ([]byte, error) { return readWhole(source, limit.KeyFile) }
		files = append(files, spareFile{source.Name, source.Size, read})
	}
	return files
}

// unusedSources does not ask what each of many files is, because that reads them.
func (s *Session) unusedSources() (sources []vault.Source) {
	if len(s.given) > limit.CloseLookFiles {
		return s.given
	}
	for _, unused := range s.found.Unused() {
		if !container.IsPage(input.FileOf(unused.Source).Head()) { // a stick's page is among its files
			sources = append(sources, unused.Source)
		}
	}
	return sources
}
