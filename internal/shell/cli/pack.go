package cli

import (
	"context"
	"flag"
	"io"
	"io/fs"
	"os"

	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit/release"
	"rescate/internal/kit/stick"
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
			return p.fillStick(ctx, env, operands[0], operands[1:], *replace)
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
	if err := disk.CheckNew(name); err != nil {
		return err
	}
	page, err := env.page()
	if err != nil {
		return err
	}
	c, err := p.gather(ctx, env, paths)
	if err != nil {
		return err
	}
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
		return err
	}
	env.say("", fault.Note("vaults-not-opened", name))
	if c.leftOut > 0 {
		env.say("", fault.Note("wrote-without", name, c.leftOut))
	} else {
		env.say("", fault.Note("wrote", name))
	}
	env.tell(c.doubts()...)
	return nil
}

func (p *packer) fillStick(ctx context.Context, env *Env, dir string, paths []string, replace bool) error {
	if _, err := env.page(); err != nil {
		return err
	}
	c, err := p.gather(ctx, env, paths)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	content := stick.Content{Built: env.Built, Command: self, Vaults: c.Files, Label: c.Label(c.note), Confirm: c.confirm}
	made, err := stick.Make(ctx, dir, content, replace)
	if err != nil {
		return err
	}

	env.tell(made.Notes...)
	env.warn(made.Lacking...)
	if made.Lacking != nil {
		env.warn(fault.Note("stick-keep-earlier", made.Earlier))
	} else if made.Earlier != "" {
		env.say("", fault.Note("stick-earlier", made.Earlier))
	}
	env.say("", fault.Note("vaults-not-opened", dir))
	missing := c.leftOut + len(made.Lacking)
	switch {
	case missing > 0:
		env.say("", fault.Note("stick-made-without", dir, made.Files, made.Fingerprint, missing))
	case c.changed > 0:
		env.say("", fault.Note("stick-written", dir, made.Files, made.Fingerprint))
	default:
		env.say("", fault.Note("stick-made", dir, made.Files, made.Fingerprint))
	}
	env.tell(c.doubts()...)
	return nil
}
