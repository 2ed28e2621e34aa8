package stick

import (
	"cmp"
	"context"
	"crypto/sha256"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

// A Survey is the state of a stick: which files match their checksums, and which copy of each vault is whole.
type Survey struct {
	// Page is what the stick's page holds. It is empty if the page cannot be read.
	Page *container.Kit

	dir         string
	present     files
	fingerprint string
	listDamage  []vault.Note
	listed      []string // the names in SHA256SUMS, in its order
	wanted      map[string]string
	found       map[string]string // the checksums that the listed files have now
	unreadable  map[string]error
	vaultFiles  []*vaultFile
	byName      map[string]*vaultFile
	savedAnew   []string // the main files of the vaults that someone has saved in the stick's folder
}

// A vaultFile is one file of a vault. A stick has it in the folder of vaults, and if there is room, in the page too.
type vaultFile struct {
	name                        string // as in SHA256SUMS
	loose                       *vault.Source
	packed                      *container.File
	isLooseWhole, isPackedWhole bool
	isAdded                     bool // no checksum is known for it
	isOfNewSave                 bool // a save of its vault has changed it, added it or removed it
	wasPackedFromAnotherSave    bool // the page is whole, and yet has other bytes for it
}

func (f *vaultFile) isLooseRotted() bool { return !f.isLooseWhole && !f.isAdded && !f.isOfNewSave }

func (f *vaultFile) isPackedRotted() bool { return f.packed != nil && !f.isPackedWhole }

func (f *vaultFile) isLost() bool { return f.isLooseRotted() && !f.isPackedWhole }

// Examine reads all of the stick in dir.
func Examine(ctx context.Context, dir string) (*Survey, error) {
	if !IsStick(dir) {
		return nil, fault.Usage("not-a-stick", dir)
	}
	s := &Survey{dir: dir, present: listFiles(dir), byName: map[string]*vaultFile{}}
	s.Page = s.present.kit()
	s.readList()
	if err := s.hashListed(ctx); err != nil {
		return nil, err
	}
	s.pairCopies(ctx)
	s.findNewSaves(ctx)
	return s, ctx.Err()
}

// readList is strict about the list's form, because nothing else checks the list itself.
func (s *Survey) readList() {
	sums, err := local.ReadSmall(filepath.Join(s.dir, sumsName), limit.InMemory)
	if err != nil {
		s.listDamage = append(s.listDamage, fault.NoteOf(err))
	}
	s.fingerprint = checksumOf(sums)
	s.wanted = map[string]string{}
	for i, line := range slices.Collect(strings.Lines(string(sums))) {
		line, ended := strings.CutSuffix(line, "\n")
		want, name, separated := strings.Cut(line, "  ")
		name = norm.NFC.String(name)
		if !ended || !separated || len(want) != 2*sha256.Size || s.wanted[name] != "" {
			s.listDamage = append(s.listDamage, fault.Note("sums-damaged", i+1))
			continue
		}
		s.listed = append(s.listed, name)
		s.wanted[name] = want
	}
}

func (s *Survey) hashListed(ctx context.Context) error {
	s.found = map[string]string{}
	s.unreadable = map[string]error{}
	meter := progress.NewMeter(ctx, progress.Check, 0)
	for _, name := range s.listed {
		file, isPresent := s.present.byName[name].Data.(local.File)
		if !isPresent {
			continue
		}
		sum, err := hashFile(string(file), meter)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			s.unreadable[name] = err
			continue
		}
		s.found[name] = sum
	}
	return nil
}

func (s *Survey) matchesList(name string) bool {
	return s.wanted[name] != "" && s.found[name] == s.wanted[name]
}

// pairCopies lists every file that SHA256SUMS, the page or the folder knows of, and judges both its copies.
func (s *Survey) pairCopies(ctx context.Context) {
	for i, packed := range s.Page.Files {
		name := vaultsDir + "/" + norm.NFC.String(packed.Name)
		if s.Page.IndexIntact || s.wanted[name] != "" { // otherwise the name itself may have rotted
			s.vaultFile(name).packed = &s.Page.Files[i]
		}
	}
	for _, source := range s.present.vaults {
		s.vaultFile(norm.NFC.String(source.Name)).loose = &source
	}
	pageListsAll := s.Page.IndexIntact && len(s.Page.Files) > 0 // any other name in SHA256SUMS has then rotted
	for _, name := range s.listed {
		if strings.HasPrefix(name, vaultsDir+"/") && !pageListsAll {
			s.vaultFile(name)
		}
	}
	for _, file := range s.vaultFiles {
		s.judge(ctx, file)
	}
}

func (s *Survey) vaultFile(name string) *vaultFile {
	if s.byName[name] == nil {
		s.byName[name] = &vaultFile{name: name}
		s.vaultFiles = append(s.vaultFiles, s.byName[name])
	}
	return s.byName[name]
}

func (s *Survey) judge(ctx context.Context, file *vaultFile) {
	want := s.wanted[file.name]
	inFolder := s.found[file.name]
	var inPage string
	if file.packed != nil {
		inPage = s.sumInPage(ctx, file.packed)
		if want == "" && file.loose != nil {
			inFolder = sumOf(ctx, *file.loose)
		}
		if want == "" || inFolder == file.packed.SHA256 { // it is SHA256SUMS that has rotted, if anything has
			want = file.packed.SHA256
		}
	}
	file.isAdded = want == ""
	file.isLooseWhole = !file.isAdded && inFolder == want
	file.isPackedWhole = !file.isAdded && inPage == want
	file.wasPackedFromAnotherSave = file.isPackedRotted() && s.matchesList(release.Page)
}

func (s *Survey) sumInPage(ctx context.Context, packed *container.File) string {
	if s.matchesList(release.Page) {
		return packed.SHA256
	}
	return sumOf(ctx, packed.Source)
}

// BestCopies returns the folder of vaults, with each rotted file replaced by its whole copy in the page.
// A file that has no whole copy is returned as it is.
func (s *Survey) BestCopies() (sources []vault.Source) {
	for _, file := range s.vaultFiles {
		var source vault.Source
		switch {
		case file.isLooseRotted() && file.isPackedWhole:
			source = file.packed.Source
			source.Name = vaultsDir + "/" + source.Name
		case file.loose != nil:
			source = *file.loose
		default:
			continue
		}
		// Copying a stick often loses its files' dates, but the page has them too.
		if file.packed != nil && !file.isOfNewSave && !file.packed.Modified.IsZero() {
			source.Data = container.Dated{ReaderAt: source.Data, Modified: file.packed.Modified}
		}
		sources = append(sources, source)
	}
	return sources
}

// HasVaultFile reports whether the stick has a file of that name among its vaults.
func (s *Survey) HasVaultFile(name string) bool { return s.byName[vaultsDir+"/"+name] != nil }

// Note returns the owner's note. READ-ME-FIRST has it too, for a page that has lost it.
func (s *Survey) Note() string {
	if s.Page.IndexIntact {
		return s.Page.Note
	}
	return cmp.Or(noteInInstructions(s.dir), s.Page.Note)
}
