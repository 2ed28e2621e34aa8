package cli

import (
	"cmp"
	"context"
	"flag"
	"io"
	"io/fs"
	"os"

	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/release"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/disk"
	"rescate/internal/text"
)

var pack = Command{
	name: "pack", operands: "OUT.html VAULT...", fewest: 2,
	summary: "Write a personal kit: the page with your vaults inside, still encrypted",
	details: `Only the vaults' own files go in, never a key file. To upgrade an old kit, give
it as VAULT: its note carries over.

  rescate pack --note "Ask Marta for the words" my-kit.html vault.sv`,
	define: func(flags *flag.FlagSet) action {
		p := newPacker(flags)
		return func(ctx context.Context, env *Env, operands []string) error {
			if err := disk.CheckNew(operands[0]); err != nil {
				return err
			}
			page, files, err := p.gather(ctx, env, operands[1:])
			if err != nil {
				return err
			}
			write := func(w io.Writer) error { return container.Write(ctx, w, page, p.note, files) }
			if err := disk.StreamNew(operands[0], write); err != nil {
				return err
			}
			env.say("", fault.Note("wrote", operands[0]))
			return nil
		}
	},
}

var stickCommand = Command{
	name: "stick", operands: "DIR VAULT...", fewest: 2,
	summary: "Fill a USB stick with the page, your vaults, the commands and instructions",
	details: `It copies the commands for other systems that lie beside this one, syncs, and
reads back all that it wrote. Check the stick each year with "rescate verify".

  rescate stick /media/usb vault.sv ~/.locksum Passwords.kdbx`,
	define: func(flags *flag.FlagSet) action {
		p := newPacker(flags)
		replace := flags.Bool("replace", false, "renew an earlier stick, whose content is kept in a folder earlier-N")
		return func(ctx context.Context, env *Env, operands []string) error {
			_, files, err := p.gather(ctx, env, operands[1:])
			if err != nil {
				return err
			}
			self, err := os.Executable()
			if err != nil {
				return err
			}
			content := stick.Content{Built: env.Built, Command: self, Vaults: files, Note: p.note}
			notes, err := stick.Make(ctx, operands[0], content, *replace)
			for _, note := range notes {
				env.say("", note)
			}
			return err
		}
	},
}

type packer struct{ note, noteFile string }

func newPacker(flags *flag.FlagSet) *packer {
	p := &packer{}
	flags.StringVar(&p.note, "note", "", "show `TEXT` to whoever opens the kit; it is NOT encrypted")
	flags.StringVar(&p.noteFile, "note-file", "", "read that note from `F`")
	return p
}

func (env *Env) page() ([]byte, error) {
	page, err := fs.ReadFile(env.Built, release.Page)
	if err != nil {
		return nil, fault.Failed("no-page-built")
	}
	return page, nil
}

func (p *packer) gather(ctx context.Context, env *Env, paths []string) (page []byte, files []vault.Source, err error) {
	page, err = env.page()
	if err != nil {
		return nil, nil, err
	}
	if p.noteFile != "" {
		note, err := local.ReadSmall(p.noteFile, 2*limit.KitNote)
		if err != nil {
			return nil, nil, err
		}
		p.note = string(text.Decode(note))
	}
	found, err := findVaults(ctx, paths)
	if err != nil {
		return nil, nil, err
	}
	env.warn(found.Warnings...)
	files, notes, err := kit.Files(found.Vaults, nil)
	for _, note := range notes {
		env.say("", note)
	}
	if err != nil {
		return nil, nil, err
	}
	if found.files > len(files) {
		env.warn(fault.Note("left-out", found.files-len(files)))
	}
	p.note = cmp.Or(p.note, found.Note)
	if p.note != "" {
		env.warn(fault.Note("note-not-encrypted"))
	}
	return page, files, container.CheckSize(nil, p.note)
}
