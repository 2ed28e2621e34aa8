package cli

import (
	"cmp"
	"context"
	"flag"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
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
			return p.writeKit(ctx, env, operands[0], operands[1:])
		}
	},
}

type packer struct {
	sealer
	note, noteFile    string
	hasNote           bool // an empty note that is given removes the earlier one
	replace, update   bool
	lock              bool
	newPassphraseFile string
	askToLock         func() bool // set by the guide, which has no flags
}

func newPacker(flags *flag.FlagSet) *packer {
	p := &packer{}
	flags.Func("note", "show `TEXT` to whoever opens the kit; it is NOT encrypted", func(note string) error {
		p.note = note
		p.hasNote = true
		return nil
	})
	flags.StringVar(&p.noteFile, "note-file", "", "read that note from `F`")
	flags.BoolVar(&p.lock, "lock", false, "take documents and plain exports too, locked with a new passphrase")
	flags.StringVar(&p.newPassphraseFile, "new-passphrase-file", "", "read the passphrase for --lock from `F`")
	p.define(flags)
	return p
}

func (p *packer) check(target string) error {
	if slices.Contains(p.passphraseFiles, "-") && p.newPassphraseFile == "-" {
		return fault.Usage("stdin-twice")
	}
	return p.checkFlags(target)
}

func (env *Env) page() ([]byte, error) {
	if env.Built == nil {
		return nil, fault.Failed("no-page-built")
	}
	page, err := fs.ReadFile(env.Built, release.Page)
	if err != nil {
		return nil, fault.Failed("no-page-built")
	}
	return page, nil
}

func (p *packer) writeKit(ctx context.Context, env *Env, name string, paths []string) error {
	if err := cmp.Or(disk.CheckNew(name), p.check(name)); err != nil {
		return err
	}
	page, err := env.page()
	if err != nil {
		return err
	}
	c, err := p.gather(ctx, env, paths, nil)
	defer c.discard()
	if err != nil {
		return err
	}
	p.deal.KitName = filepath.Base(name)
	if err := p.withCards(func() error { return c.writeKit(ctx, name, page) }); err != nil {
		return err
	}
	p.tellOfCards(env, name)
	if c.leftOut > 0 {
		env.say("", fault.Note("wrote-without", name, c.leftOut))
	} else {
		env.say("", fault.Note("wrote", name))
	}
	env.tell(c.doubts()...)
	p.offerToTypeBack(ctx, env, name)
	return nil
}

func (c *cargo) writeKit(ctx context.Context, name string, page []byte) error {
	write := func(w io.Writer) error { return container.Write(ctx, w, page, c.Label(c.note), c.Files) }
	if err := disk.StreamNew(name, write); err != nil {
		return err
	}
	written, err := local.List(name)
	if err == nil {
		err = c.confirm(ctx, written.Sources)
	}
	if err != nil {
		os.Remove(name)
	}
	return err
}
