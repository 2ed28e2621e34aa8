package cli

import (
	"cmp"
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/apps/dvault"
	"rescate/internal/format/apps/fordan"
	"rescate/internal/input/local"
	"rescate/internal/kit/documents"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/extract"
	"rescate/internal/work/progress"
)

// Create is in the Node runner too.
var Create = Command{
	name: "create", operands: "DIR OUT", fewest: 2, most: 2,
	summary: "Lock a folder with a passphrase, as a new vault",
	details: `OUT must not exist. If it ends in .zip.age, it is a plain ZIP inside age, which
"age -d" and any unzip program open too. It is read back before it gets its name.
For drills, --format writes a dvault file or a fordan folder instead.

  rescate create papers papers.zip.age
  rescate create --format dvault papers drill.lbox`,
	choices: map[string][]string{"format": {"dvault", "fordan"}},
	define: func(flags *flag.FlagSet) action {
		c := &creator{}
		flags.StringVar(&c.kind, "format", "", "the `KIND` of vault for a drill: dvault or fordan")
		flags.StringVar(&c.passphraseFile, "passphrase-file", "",
			"read the passphrase from `F` (- for standard input), and do not ask twice")
		return c.run
	},
}

type creator struct{ kind, passphraseFile string }

var vaultWriters = map[string]func(ctx context.Context, out string, passphrase []byte, files []vault.File) error{
	"dvault": createDVault,
	"fordan": createFordan,
}

func (c *creator) run(ctx context.Context, env *Env, operands []string) error {
	dir, out := operands[0], operands[1]
	if c.kind == "" {
		if !strings.HasSuffix(strings.ToLower(out), documents.Extension) {
			return fault.Usage("create-which", out)
		}
		return c.lockDocuments(ctx, env, dir, out)
	}
	write := vaultWriters[c.kind]
	if write == nil {
		return fault.Usage("unknown-create", c.kind)
	}
	if err := disk.CheckNew(out); err != nil {
		return err
	}
	var listing local.Listing
	if err := listing.Walk(dir, ""); err != nil {
		return err
	}
	files, err := filesToStore(ctx, env, &listing)
	if err != nil {
		return err
	}
	passphrase, err := env.newPassphrase(ctx, c.passphraseFile, "--passphrase-file")
	if err != nil {
		return err
	}
	if err := write(ctx, out, []byte(passphrase), files); err != nil {
		return err
	}
	if err := checkCreated(ctx, out, passphrase, files); err != nil {
		os.RemoveAll(out)
		return err
	}
	env.say("", fault.Note("created", out, len(files)))
	return nil
}

// checkCreated opens the new vault, and compares each of its files with the original on the disk.
func checkCreated(ctx context.Context, out, passphrase string, originals []vault.File) error {
	found, err := findVaults(ctx, []string{out})
	var opened *core.Opened
	if err == nil {
		opened, err = found.Vaults[0].Open(ctx, core.Credential{Passphrase: passphrase}, core.Options{})
	}
	if err != nil || len(opened.Files) != len(originals) {
		return cmp.Or(ctx.Err(), fault.ReadBackDiffers(out))
	}
	for i, original := range originals {
		stored, err := extract.Checksum(ctx, opened.Files[i])
		if err != nil || strings.TrimPrefix(opened.Files[i].Path, "/") != original.Path {
			return cmp.Or(ctx.Err(), fault.ReadBackDiffers(out))
		}
		if now, err := extract.Checksum(ctx, original); err != nil || now != stored {
			return cmp.Or(err, fault.Failed("changed-while-read", original.Path))
		}
	}
	return nil
}

// filesToStore fails if any file cannot be read, because the vault would lack it.
func filesToStore(ctx context.Context, env *Env, listing *local.Listing) ([]vault.File, error) {
	if listing.Unreadable != nil {
		return nil, listing.Unreadable
	}
	env.warn(listing.Skipped...)
	for _, folder := range listing.EmptyFolders {
		env.warn(fault.Note("skipped-empty-folder", folder))
	}
	files := make([]vault.File, len(listing.Sources))
	for i, source := range listing.Sources {
		if !utf8.ValidString(source.Name) {
			return nil, fault.Unsupported("name-not-text", source.Name)
		}
		files[i] = extract.Verbatim(source)
		files[i].Modified = listing.Modified[i]
	}
	meter := progress.NewMeter(ctx, progress.Write, extract.TotalSize(files))
	for i := range files {
		files[i].Data = metered{files[i].Data, meter}
	}
	return files, nil
}

type metered struct {
	vault.Data
	meter *progress.Meter
}

func (m metered) Copy(ctx context.Context, w io.Writer) error {
	return m.Data.Copy(ctx, m.meter.Count(w))
}

func createDVault(ctx context.Context, out string, passphrase []byte, files []vault.File) error {
	return disk.StreamNew(out, func(w io.Writer) error {
		return dvault.Create(ctx, w, passphrase, dvault.DefaultPageSize, files)
	})
}

func createFordan(ctx context.Context, out string, passphrase []byte, files []vault.File) error {
	return disk.WriteNewFolder(out, func(dir string) error {
		writeFile := func(name string, write func(fordan.Output) error) error {
			name = filepath.Join(dir, name)
			if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
				return err
			}
			return disk.WriteNew(name, func(file *os.File) error { return write(file) })
		}
		defer disk.SyncDir(filepath.Join(dir, "blobs"))
		return fordan.Create(ctx, writeFile, passphrase, files)
	})
}
