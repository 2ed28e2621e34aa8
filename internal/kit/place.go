package kit

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/outcome/fault"
)

// inPlaceOf moves a vault's files to the folder of the vault that it replaces. One file by itself takes the name too.
func inPlaceOf(replaced string, sources []vault.Source) []vault.Source {
	if replaced == "" {
		return sources
	}
	if len(sources) == 1 {
		sources[0].Name = replaced
		return sources
	}
	folder, _ := path.Split(sources[0].Name)
	liesElsewhere := func(source vault.Source) bool { return !strings.HasPrefix(source.Name, folder) }
	if slices.ContainsFunc(sources, liesElsewhere) {
		return sources
	}
	for i, source := range sources {
		sources[i].Name = path.Join(path.Dir(replaced), strings.TrimPrefix(source.Name, folder))
	}
	return sources
}

// place adds a vault's files. If they would mix with another vault's files, it gives them a folder of their own.
func (p *Packing) place(v Choice, sources []vault.Source) error {
	keepsNames := detect.FormatNamed(v.Info.Format).KeepsNames()
	wasOwnFolder := keepsNames && path.Dir(sources[0].Name) == VaultsFolder
	for i := range sources {
		sources[i].Name = outOfVaultsFolder(sources[i].Name)
	}
	isTakenByAnother := func(source vault.Source) bool {
		other, found := p.taken[source.Name]
		return found && other != source
	}
	needsOwnFolder := wasOwnFolder || slices.ContainsFunc(sources, isTakenByAnother)
	folder := ""
	if needsOwnFolder {
		folder = p.freeFolder()
	}
	dates := container.VaultDates{Name: folder + sources[0].Name, Saved: LastSaved(sources), Copied: v.Copied}
	dates.IsUnsealed = v.IsUnsealed
	p.Dates = append(p.Dates, dates)
	for _, source := range sources {
		source.Name = folder + source.Name
		_, isShared := p.taken[source.Name]
		p.taken[source.Name] = source
		p.Origins[input.FileOf(source).Outermost().Name] = true
		switch {
		case isShared:
		case !keepsNames:
			p.Files = append(p.Files, withDate(source))
		case p.namer.Keep(source.Name):
			p.kept = append(p.kept, withDate(source))
		default:
			return fault.Unsupported("pack-name-unfit", v.Info.Name, source.Name)
		}
	}
	return nil
}

// freeFolder names a folder for the vault that is being added. A stick's own vaults may have such folders already.
func (p *Packing) freeFolder() string {
	for n := p.vaults; ; n++ {
		folder := fmt.Sprintf("vault-%d/", n)
		isInFolder := func(dates container.VaultDates) bool { return strings.HasPrefix(dates.Name, folder) }
		if !slices.ContainsFunc(p.Dates, isInFolder) {
			return folder
		}
	}
}

// withDate makes a kit store a file's date.
func withDate(source vault.Source) vault.Source {
	source.Data = container.Dated{ReaderAt: source.Data, Modified: input.FileOf(source).Modified()}
	return source
}

// outOfVaultsFolder keeps each renewal of a stick from putting its vaults one folder deeper.
func outOfVaultsFolder(name string) string {
	for strings.HasPrefix(name, VaultsFolder+"/") {
		name = strings.TrimPrefix(name, VaultsFolder+"/")
	}
	return name
}
